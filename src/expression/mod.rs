//! The expression language, which `docs/expressions.md` describes.
//!
//! A text is parsed once, into an [`Expression`]. With a value for each of its names it is a
//! [`Formula`]. Checking its types turns every vector into its numbers, and works out in `f64` whatever
//! is the same for all elements. The rest becomes a [`Program`] of operations on `f32`s. The processor runs that, or it is
//! written as WESL for a shader.

mod builder;
mod check;
mod compile;
mod functions;
mod kernels;
mod lexer;
mod operand;
mod operations;
mod parser;
mod program;
mod ranges;
mod script;
mod signatures;
mod stages;
#[cfg(feature = "render")]
mod wesl;

pub(crate) use check::Formula;
pub(crate) use lexer::is_name;
#[cfg(feature = "editor")]
pub(crate) use lexer::rename_variables;
pub(crate) use operand::Operand;
pub(crate) use parser::Expression;
pub(crate) use program::{CLOCK, Program, Recipe, Sampler, ShaderFunction};
#[cfg(feature = "render")]
pub(crate) use ranges::Range;
pub(crate) use script::Script;
#[cfg(feature = "editor")]
pub(crate) use signatures::function_names;
pub(crate) use stages::{Rate, Stages};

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
mod wesl;

pub use check::Formula;
pub use lexer::{is_name, rename_variables};
pub use operand::Operand;
pub use parser::Expression;
pub use program::{CLOCK, Program, Sampler};
pub(crate) use program::{Recipe, ShaderFunction};
pub use ranges::Range;
pub use script::Script;
pub use signatures::function_names;
pub use stages::{Rate, Stages};

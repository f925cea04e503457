//! Graphs of nodes and the one evaluator that runs them.
//!
//! A [`Graph`] is what people write: chains of steps. It is checked and flattened into a plan. The
//! evaluator gives each node of the plan a key, a hash of its fields and of its inputs' keys, and
//! runs only the nodes whose keys are not in the cache. An edit therefore re-runs that node and
//! what depends on it, and equal work is shared between graphs.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

mod animated;
mod archive;
mod arithmetic;
mod assign;
mod bind;
mod cache;
mod clocked;
mod component;
mod context;
mod digest;
mod document;
mod error;
mod evaluate;
pub mod fields;
mod intake;
mod levels;
pub mod motion;
mod nested;
mod node;
mod operands;
mod outliner;
mod param;
pub mod paths;
mod plan;
mod pose;
mod registry;
mod saving;
mod source;
mod value;

pub use animated::{Animated, NodeOutput};
pub use archive::Archive;
pub use arithmetic::Arithmetic;
pub use cache::{Cache, Slot, WeakMap};
pub use clocked::Clocked;
pub use component::NodeType;
pub use context::Context;
pub use digest::Digest;
pub use document::{Chain, Graph, IntoStep, Places, Step};
pub use error::GraphError;
pub use evaluate::{Evaluation, Output, Report, Request, panicked};
pub use intake::Intake;
pub use nested::{Argument, Arguments, Nested};
pub use node::{AnyNode, KilnNode, NodeKind, Port};
pub use outliner::{NamedPart, Outliner};
pub use param::{Param, ParamValue};
pub use plan::{Plan, Wired};
pub use pose::Pose;
pub use registry::Registry;
pub use source::{Files, Loaded, Origin, Source};
pub use value::{PortValue, Product, Value};

//! Graphs of nodes and the one evaluator that runs them.
//!
//! A [`Graph`] is what people write: chains of steps. It is checked and flattened into a plan. The
//! evaluator gives each node of the plan a key, a hash of its fields and of its inputs' keys, and
//! runs only the nodes whose keys are not in the cache. An edit therefore re-runs that node and
//! what depends on it, and equal work is shared between graphs.

mod animated;
mod arithmetic;
mod assign;
mod bind;
mod cache;
mod clocked;
mod context;
mod digest;
mod document;
mod error;
mod evaluate;
pub(crate) mod fields;
mod intake;
mod levels;
mod nested;
mod node;
mod operands;
mod outliner;
mod param;
mod plan;
mod pose;
mod registry;
mod saved;
mod source;
mod value;

pub use animated::{Animated, NodeOutput};
pub use arithmetic::Arithmetic;
pub(crate) use cache::{Cache, Slot, WeakMap};
pub(crate) use clocked::Clocked;
pub use context::Context;
pub(crate) use digest::Digest;
pub(crate) use document::Places;
pub use document::{Chain, Graph, IntoStep, Step};
pub use error::GraphError;
pub(crate) use evaluate::{Evaluation, Output, Report, Request, panicked};
pub(crate) use intake::Intake;
pub use nested::Arguments;
pub(crate) use nested::{Argument, Nested};
pub(crate) use node::{AnyNode, NodeKind};
pub use node::{KilnNode, Port};
pub(crate) use outliner::{NamedPart, Outliner};
pub use param::{Param, ParamValue};
pub(crate) use plan::{Plan, Wired};
pub use pose::Pose;
pub(crate) use registry::Registry;
pub(crate) use saved::Archive;
pub use source::Source;
pub(crate) use source::{Files, Loaded, Origin};
pub(crate) use value::Value;
pub use value::{PortValue, Product};

//! The changes that the editor can make to a graph.
//!
//! Each may leave the graph half changed when it fails. [`Document::edit`](super::document::Document::edit)
//! therefore works on a copy.

mod changes;
mod excerpt;
mod links;
mod nesting;
mod steps;

pub(super) use changes::Editing;
pub(super) use excerpt::Excerpting;
pub(super) use links::{Link, Linking};
pub(super) use nesting::Nesting;
pub(super) use steps::{Edited, KindExt, StepExt, StepId};

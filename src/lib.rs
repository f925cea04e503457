//! Procedural modelling inside a running Bevy game.

mod base;
pub mod mesh;
pub mod texture;

pub use base::{FileError, Job, Limits, NodeError, Place};

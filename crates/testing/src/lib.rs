//! What the tests of every crate share. It links no renderer.

#![allow(missing_docs, clippy::new_without_default)]

mod files;
mod game;
mod measures;
pub mod probes;
pub mod registry;

pub use files::*;
pub use game::*;
pub use measures::*;

//! Modelling that survives any change of resolution (Lewis 2004): shapes, selections, modifiers, paths and solids.
//!
//! Each algorithm is a plain function on a mesh. A game depends on `bevy_kiln`, whose nodes call them.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

pub mod atlas;
pub mod measure;
pub mod modify;
pub mod path;
pub mod select;
pub mod shapes;
pub mod solid;

//! Equilateral triangle patches (Glinzner 2016): retiling a surface, and texturing it with no seams or repetition.
//!
//! Each algorithm is a plain function on a mesh. A game depends on `bevy_kiln`, whose nodes call them.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

pub mod patches;
pub mod retile;

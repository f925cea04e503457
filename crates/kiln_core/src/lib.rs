//! What every algorithm of `bevy_kiln` works on: meshes, paths, copies, expressions and textures.
//!
//! A game depends on `bevy_kiln`, which has the names that are meant for it. The rest can change in any release.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

#[cfg(feature = "assets")]
pub mod assets;
pub mod base;
pub mod declare;
pub mod expression;
pub mod geometry;
pub mod growth;
pub mod mesh;
pub mod path;
pub mod texture;
pub mod varying;

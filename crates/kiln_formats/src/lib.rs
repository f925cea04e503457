//! Files as bytes: graphs, meshes and images. Nothing here touches a file system.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
#![allow(missing_docs, reason = "most of what is public here is only for the other crates")]

pub mod content;
pub mod export;
#[cfg(feature = "models")]
mod gltf;
pub mod graph_file;
mod guard;
mod image;
#[cfg_attr(not(feature = "models"), allow(dead_code, reason = "only models have sidecars"))]
mod import;
#[cfg(feature = "models")]
mod obj;
pub mod picture;
mod source;
mod svg;
#[cfg(feature = "codecs")]
mod svg_paths;
pub mod text;

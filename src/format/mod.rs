//! Files as bytes: graphs, meshes and images. Nothing here touches a file system.

pub(crate) mod content;
pub(crate) mod export;
mod gltf;
pub(crate) mod graph_file;
mod guard;
mod image;
mod import;
mod obj;
pub(crate) mod paths;
pub(crate) mod picture;
mod source;
mod svg;
#[cfg(feature = "codecs")]
mod svg_paths;
pub(crate) mod text;

//! Files as bytes: graphs, meshes and images. Nothing here touches a file system.

pub(crate) mod content;
mod gltf;
pub(crate) mod graph_file;
pub(crate) mod image;
pub(crate) mod obj;
pub(crate) mod paths;
mod source;
mod text;

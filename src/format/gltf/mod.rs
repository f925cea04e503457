//! Reading glTF 2.0, as `.gltf` or `.glb`, and writing `.glb`.
//!
//! The `gltf` crate splits the container and parses the JSON. Its validation and its accessor
//! iterators panic on some broken files, so indices are looked up here, each with a check.

mod accessor;
mod document;
mod materials;
mod primitives;
mod scene;
#[cfg(test)]
mod tests;
mod writer;

use self::document::{Buffers, Document};
use self::scene::Scene;
pub(super) use self::writer::write;
use super::source::{Decoded, Import, Progress};
use crate::base::FileError;
use crate::graph::Geometry;

/// Reads the default scene as one welded mesh. Skinned meshes are in their bind pose.
pub(super) fn read(bytes: &[u8], mut import: Import<'_>) -> Result<Progress, FileError> {
    let path: &str = import.path;
    let fault = |cause: String| FileError::new(path, cause);
    let document = Document::parse(bytes, &mut import)?;
    let scene = Scene::gather(&document.root, &mut import).map_err(fault)?;
    let images = materials::image_files(&document.root, &scene.materials);
    if let Some(needs) = import.needs(document.buffer_files().chain(images))? {
        return Ok(needs);
    }
    let buffers = Buffers::load(&document, &import);
    let mut geometry = Geometry::from(primitives::build(&scene, &buffers).map_err(fault)?);
    geometry.materials = materials::surfaces(&scene.materials, &buffers, &mut import).map_err(fault)?;
    Ok(import.finish(Decoded::Geometry(geometry)))
}

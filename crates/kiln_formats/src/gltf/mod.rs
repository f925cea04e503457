//! Reading glTF 2.0, as `.gltf` or `.glb`, and writing `.glb`.
//!
//! The `gltf` crate only splits the container. Its schema refuses valid files for what they say of
//! lights and animations, and its accessors panic on some broken ones.

mod accessor;
mod arrays;
mod buffers;
mod clips;
#[cfg(feature = "codecs")]
mod compression;
mod document;
mod extensions;
mod glossy;
mod materials;
mod nodes;
mod optics;
mod pose;
mod primitives;
mod samplers;
mod scene;
mod schema;
mod skeleton;
#[cfg(test)]
mod tests;
mod textures;
mod writer;

use kiln_core::base::FileError;

use self::buffers::Buffers;
use self::document::Document;
use self::scene::Scene;
pub(super) use self::writer::write;
use super::import::{Decoded, Import, Progress};

/// Reads the default scene, as it stands at rest, as one welded mesh.
pub(super) fn read(bytes: &[u8], mut import: Import<'_>) -> Result<Progress, FileError> {
    let path: &str = import.path;
    let fault = |cause: String| FileError::new(path, cause);
    let document = Document::parse(bytes, &mut import)?;
    let (scene, names) = Scene::gather(&document.root, &mut import).map_err(fault)?;
    let images = materials::image_files(&document.root, &scene.materials);
    if let Some(needs) = import.needs(document.buffer_files().chain(images))? {
        return Ok(needs);
    }
    let buffers = Buffers::load(&document, &import);
    let (mut geometry, outliner) = primitives::build(&scene, names, &buffers, &mut import).map_err(fault)?;
    geometry.materials = materials::surfaces(&scene.materials, &buffers, &mut import).map_err(fault)?;
    Ok(import.finish(Decoded::Geometry(geometry, outliner)))
}

//! Wavefront OBJ files and their MTL material libraries.
//!
//! The parser is our own because an error must give its line and column, which `tobj` does not.
//!
//! Conventions follow Blender: V runs up the image, vertex colours are sRGB, and the colours of
//! materials are linear.

mod faces;
mod library;
mod library_writer;
mod lines;
mod map;
mod material;
mod shading;
mod statements;
#[cfg(test)]
mod tests;
mod writer;

use kiln_core::base::FileError;
use kiln_core::geometry::Geometry;
pub(crate) use library_writer::losses;
pub(crate) use writer::write;

use self::library::Library;
use self::statements::Script;
use super::import::{Decoded, Import, Progress};
use super::text;

/// Reads a model. It asks for its libraries, then for their textures, and only then parses its faces.
pub(super) fn read(bytes: &[u8], mut import: Import<'_>) -> Result<Progress, FileError> {
    let script = Script { path: import.path, text: &text::read(import.path, bytes)? };
    let names: Vec<String> = library::names(script);
    if let Some(needs) = import.needs(names.iter().cloned())? {
        return Ok(needs);
    }
    let library: Library = Library::read(&names, &mut import)?;
    if let Some(needs) = import.needs(library.texture_names().cloned())? {
        return Ok(needs);
    }
    let (mesh, slots, outliner) = faces::read(script, &mut import)?;
    let mut geometry = Geometry::from(mesh);
    geometry.materials = library.surfaces(&slots, &mut import);
    Ok(import.finish(Decoded::Geometry(geometry, outliner)))
}

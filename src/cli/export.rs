//! A graph's outputs as the bytes of files.

use std::path::{Path, PathBuf};

use super::Failure;
use crate::format::{image, obj};
use crate::graph::Output;
use crate::texture::Bitmap;
use crate::{FileError, Geometry, Limits, NodeError, Product};

/// What an output file's ending asks for.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Obj,
    Png,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self, Failure> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("obj") => Ok(Self::Obj),
            Some("png") => Ok(Self::Png),
            _ => Err(Failure::Usage(format!("{}: the output must end in .obj or .png", path.display()))),
        }
    }

    /// The file at `path`, then any that go beside it.
    pub fn files(self, path: &Path, outputs: &[Output], limits: &Limits) -> Result<Vec<(PathBuf, Vec<u8>)>, FileError> {
        let refuse = |cause: &dyn std::fmt::Display| FileError::new(path.to_string_lossy(), cause);
        match self {
            Self::Png => {
                let picture: &Bitmap = picture(outputs)
                    .ok_or_else(|| refuse(&"the graph has no `OutputImage`, and no material with a colour map"))?;
                Ok(vec![(path.to_owned(), image::write_png(picture).map_err(|cause| refuse(&cause))?)])
            }
            Self::Obj => {
                // OBJ has no instances.
                let realized = meshes(outputs).map(|(name, geometry)| Ok((name, geometry.realized(limits)?)));
                let parts: Vec<(&str, Geometry)> =
                    realized.collect::<Result<_, NodeError>>().map_err(|error| refuse(&error))?;
                if parts.is_empty() {
                    return Err(refuse(&"the graph has no mesh to write; its images go to a .png"));
                }
                let parts: Vec<(&str, &Geometry)> = parts.iter().map(|(name, geometry)| (*name, geometry)).collect();
                let files = obj::write(&parts, &path.file_stem().unwrap_or_default().to_string_lossy())?
                    .into_iter()
                    .enumerate();
                Ok(files
                    .map(|(index, (name, bytes))| {
                        (if index == 0 { path.to_owned() } else { path.with_file_name(name) }, bytes)
                    })
                    .collect())
            }
        }
    }
}

/// The mesh outputs, with their names.
pub(super) fn meshes(outputs: &[Output]) -> impl Iterator<Item = (&str, &Geometry)> {
    outputs.iter().filter_map(|output| match &output.product {
        Product::Geometry(geometry) => Some((output.name.as_str(), geometry)),
        Product::Image(_) => None,
    })
}

/// The first image output, or else the first colour map of any mesh.
fn picture(outputs: &[Output]) -> Option<&Bitmap> {
    let images = outputs.iter().filter_map(|output| match &output.product {
        Product::Image(bitmap) => Some(bitmap),
        Product::Geometry(_) => None,
    });
    let materials = meshes(outputs).flat_map(|(_, geometry)| geometry.materials.iter().flatten());
    images.chain(materials.filter_map(|material| material.color_map.as_ref())).next()
}

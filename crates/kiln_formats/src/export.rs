//! A graph's outputs as the bytes of files.

use std::collections::BTreeSet;

use bevy_math::{Affine3A, Vec3};
use kiln_core::base::{FileError, Limits, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Topology;
use kiln_graph::Product;

#[cfg(feature = "models")]
use super::{gltf, obj};
use super::{image, picture, svg};

/// The pixels along the longer side of a picture of meshes.
const PICTURE_SIDE: u32 = 1024;

/// What a file's ending asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    #[cfg(feature = "models")]
    Glb,
    #[cfg(feature = "models")]
    Obj,
    Png,
    Svg,
}

impl Format {
    pub fn of(name: &str) -> Result<Self, FileError> {
        match name.rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase().as_str() {
            #[cfg(feature = "models")]
            "glb" => Ok(Self::Glb),
            #[cfg(feature = "models")]
            "obj" => Ok(Self::Obj),
            #[cfg(not(feature = "models"))]
            "glb" | "obj" => Err(FileError::new(name, super::source::NEEDS_MODELS)),
            "png" => Ok(Self::Png),
            "svg" => Ok(Self::Svg),
            _ => Err(FileError::new(name, "the output must end in .glb, .obj, .png or .svg")),
        }
    }
}

/// A warning for each thing about the outputs' look that the file at `path` cannot hold.
pub fn losses(path: &str, outputs: &[(String, Product)]) -> BTreeSet<String> {
    // Beside a model, an output of nothing but paths is meant for the game.
    let is_drawn = |own: &Product| matches!(own, Product::Geometry(own, _) if own.total(Topology::face_count) > 0);
    let has_model: bool = outputs.iter().any(|(_, product)| is_drawn(product));
    let is_undrawn = |(_, product): &&(String, Product)| {
        matches!(product, Product::Geometry(own, _) if own.has_guides()) && (is_drawn(product) || !has_model)
    };
    let undrawn = outputs.iter().filter(is_undrawn).map(|(name, _)| {
        format!("{path}: the paths and points of `{name}` are not written; add `Sweep`, `Fill` or `PlaceCopies`")
    });
    #[cfg(feature = "models")]
    let undrawn = undrawn.chain(losses_of_model(path, outputs));
    undrawn.collect()
}

/// What an OBJ file lacks of the materials, and a GLB file of the skeletons.
#[cfg(feature = "models")]
fn losses_of_model(path: &str, outputs: &[(String, Product)]) -> Vec<String> {
    let meshes = outputs.iter().filter_map(|(_, product)| match product {
        Product::Geometry(geometry, _) if Format::of(path) == Ok(Format::Obj) => Some(geometry),
        _ => None,
    });
    let parts = meshes.flat_map(|whole: &Geometry| whole.instances.iter().map(|each| &*each.geometry).chain([whole]));
    let lost =
        parts.flat_map(|part: &Geometry| part.materials.iter().flatten()).flat_map(|surface| obj::losses(surface));
    let unrigged = outputs.iter().filter(|_| Format::of(path) == Ok(Format::Glb)).filter_map(|(name, product)| {
        let Product::Geometry(own, _) = product else { return None };
        Some(format!("{path}: the skeleton of `{name}` is not written: {}", own.rig.as_ref()?.fault(own)?))
    });
    lost.map(|name: &str| format!("{path}: OBJ cannot hold a material's {name}; GLB can")).chain(unrigged).collect()
}

/// The file at `path`, then any that go beside it.
pub fn files(path: &str, outputs: &[(String, Product)], limits: &Limits) -> Result<Vec<(String, Vec<u8>)>, FileError> {
    let (format, refuse) = (Format::of(path)?, |cause: String| FileError::new(path, cause));
    let (mut meshes, mut images, mut lines) = (Vec::new(), Vec::new(), Vec::<(&str, &[Vec<Vec3>])>::new());
    for (name, product) in outputs {
        match product {
            Product::Geometry(geometry, transform) => meshes.push((name.as_str(), geometry, *transform)),
            Product::Image(bitmap) => images.push(bitmap),
            Product::Lines(all) => lines.push((name, all)),
            Product::Collider(_) => {}
        }
    }
    let alone = |bytes: Result<Vec<u8>, String>| Ok(vec![(path.to_owned(), bytes.map_err(refuse)?)]);
    match (format, images.first()) {
        (Format::Png, Some(bitmap)) => return alone(image::write_png(bitmap)),
        (Format::Svg, _) => {}
        _ if meshes.is_empty() => {
            return Err(refuse("the graph has no mesh; images go to a .png, and lines to a .svg".into()));
        }
        #[cfg(feature = "models")]
        (Format::Glb, _) => return alone(gltf::write(&meshes)),
        _ => {}
    }

    // The other formats have neither instances nor transforms.
    let flatten = |&(_, geometry, transform): &(&str, &Geometry, Affine3A)| {
        geometry.realized(limits)?.transformed(&transform, limits)
    };
    let flat: Vec<Geometry> =
        meshes.iter().map(flatten).collect::<Result<_, NodeError>>().map_err(|error| refuse(error.to_string()))?;
    let named: Vec<(&str, &Geometry)> = meshes.iter().map(|&(name, ..)| name).zip(&flat).collect();
    match format {
        Format::Png => alone(image::write_png(&picture::draw(&Vec::from_iter(&flat), PICTURE_SIDE))),
        Format::Svg => alone(svg::write(&named, &lines).map(String::into_bytes)),
        #[cfg(feature = "models")]
        _ => {
            let (folder, name) = path.split_at(path.rfind(std::path::is_separator).map_or(0, |slash| slash + 1));
            let mut files: Vec<(String, Vec<u8>)> = obj::write(&named, &name[..name.len() - ".obj".len()])?;
            files.iter_mut().for_each(|(name, _)| name.insert_str(0, folder));
            files[0].0 = path.to_owned();
            Ok(files)
        }
    }
}

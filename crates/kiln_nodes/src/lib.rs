//! The built-in nodes. Each is a component, and has the same name in files.
//!
//! Many of the names are also in Bevy's prelude, so write `nodes::Sphere`.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

/// Re-exports each node from its file, and lists it for registration.
macro_rules! built_in {
    ($($file:ident::$node:ident,)+) => {
        $(pub use $file::$node;)+

        // A constant would be compiled again in each crate that reads it.
        pub(super) static TYPES: &[kiln_graph::NodeType] = &[$(kiln_graph::NodeType::of::<$node>(),)+];
    };
}

mod attributes;
#[cfg(feature = "clouds")]
mod clouds;
mod generators;
mod mapping;
mod materials;
mod modifiers;
mod paths;
#[doc(hidden)]
pub mod registration;
mod selection;
mod solids;
mod structure;
mod textures;
#[cfg(feature = "patches")]
mod tiling;
mod values;

pub use attributes::*;
use bevy_math::Vec3;
#[cfg(feature = "clouds")]
pub use clouds::*;
pub use generators::*;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::varying::Varying;
use kiln_graph::Context;
use kiln_model::modify;
use kiln_model::select::{Brush, Falloff, Region, VolumeContext};
pub use mapping::*;
pub use materials::*;
pub use modifiers::*;
pub use paths::*;
pub use selection::*;
pub use solids::*;
pub use structure::*;
pub use textures::*;
#[cfg(feature = "patches")]
pub use tiling::*;
pub use values::*;

/// The unit vector of a field that gives a direction.
fn direction(field: &str, vector: Vec3) -> Result<Vec3, NodeError> {
    let unit: Option<Vec3> = (vector / vector.abs().max_element()).try_normalize();
    unit.ok_or_else(|| NodeError::parameter(field, "is zero, but must have a direction"))
}

/// A `center` field as a point, which may be `relative` to the middle of the selection.
fn pivot(mesh: &PolyMesh, center: Varying<Vec3>, relative: bool) -> Varying<Vec3> {
    let middle: Option<Vec3> = relative.then(|| modify::selection_center(mesh));
    center.map(|own: Vec3| middle.map_or(own, |middle: Vec3| own + middle))
}

/// Some volumes as one, with what is linked to the `solids` input.
fn brush<'a>(cx: &Context, volumes: &[Region], curve: &'a Falloff, reach: f32) -> Result<Brush<'a>, NodeError> {
    with_solids(cx, |own: &VolumeContext| Brush::new(volumes, curve, reach, own))
}

/// Calls `work` with what is linked to the `solids` input, for volumes to refer to.
fn with_solids<T>(cx: &Context, work: impl FnOnce(&VolumeContext) -> T) -> T {
    let (meshes, paths): (Vec<&PolyMesh>, Vec<&[_]>) =
        cx.many::<Geometry>("solids").map(|own| (&own.mesh, &own.paths[..])).unzip();
    work(&VolumeContext { job: cx.job(), meshes: &meshes, paths: &paths })
}

/// What is linked to `instance`, and then to `others`.
fn models<'a>(cx: &Context<'a>) -> Result<Vec<&'a Geometry>, NodeError> {
    Ok([cx.input("instance")?].into_iter().chain(cx.many("others")).collect())
}

fn check_hole(hole: f32, radius: f32) -> Result<(), NodeError> {
    if hole < radius {
        Ok(())
    } else {
        Err(NodeError::parameter("hole", format!("is {hole}, but must be less than the radius")))
    }
}

//! The built-in nodes. Each is a component, and has the same name in files.
//!
//! Many of the names are also in Bevy's prelude, so write `nodes::Sphere`.

/// Re-exports each node from its file, and lists it for registration.
macro_rules! built_in {
    ($($file:ident::$node:ident,)+) => {
        $(pub use $file::$node;)+

        pub(super) fn visit(visitor: &mut impl super::NodeVisitor) {
            $(visitor.node::<$node>();)+
        }
    };
}

mod attributes;
mod clouds;
mod generators;
mod mapping;
mod materials;
mod modifiers;
mod paths;
mod selection;
mod solids;
mod structure;
mod textures;
mod tiling;
mod values;

pub use attributes::*;
use bevy::ecs::component::Component;
use bevy::math::Vec3;
pub use clouds::*;
pub use generators::*;
pub use mapping::*;
pub use materials::*;
pub use modifiers::*;
pub use paths::*;
pub use selection::*;
pub use solids::*;
pub use structure::*;
pub use textures::*;
pub use tiling::*;
pub use values::*;

use crate::mesh::PolyMesh;
use crate::select::{Brush, Falloff, Region, VolumeContext};
use crate::{Context, Geometry, KilnNode, NodeError, Varying, modify};

/// Something that wants to hear of every built-in node.
pub(crate) trait NodeVisitor {
    fn node<T: KilnNode + Component>(&mut self);
}

pub(crate) fn visit_built_in(visitor: &mut impl NodeVisitor) {
    generators::visit(visitor);
    selection::visit(visitor);
    modifiers::visit(visitor);
    solids::visit(visitor);
    paths::visit(visitor);
    attributes::visit(visitor);
    mapping::visit(visitor);
    textures::visit(visitor);
    materials::visit(visitor);
    tiling::visit(visitor);
    clouds::visit(visitor);
    values::visit(visitor);
    structure::visit(visitor);
}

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

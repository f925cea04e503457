//! Painting a surface with a patch of its own for every triangle, which can follow a grain.
//!
//! A few patches in three rotations cannot do that. Here each vertex gets a piece of the texture, turned to the grain
//! and chosen to continue its neighbours'. Each triangle shows the pieces of its corners, which meet along the lines
//! of least difference. The result is baked into an atlas, over what the surface showed before.

mod coat;
mod grain;
mod guide;
mod quilt;

use std::sync::Arc;

use bevy_color::LinearRgba;
use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{Job, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{PolyMesh, Selection};
use kiln_core::texture::{Bitmap, Surface};
use kiln_model::atlas;

use self::coat::Coat;
pub use self::grain::Grain;
use self::quilt::Quilt;
use super::PatchSet;
use super::set::PatchMaps;

/// The pixels between two charts of the atlas.
const GUTTER: f64 = 8.0;

/// With fewer pixels than this along a triangle's side, little is left of a texture.
const FEWEST_PIXELS: f32 = 8.0;

/// What [`paint`] does. The `PaintPatches` node describes each field.
pub struct PaintOptions<'a> {
    pub grain: Grain<'a>,
    pub turn: f32,
    pub resolution: u32,
    pub softness: f32,
    pub seed: u32,
}

/// The geometry as triangles, of which those that the selection reaches have new UVs and materials.
pub fn paint(geometry: &Geometry, set: &PatchSet, options: &PaintOptions, job: &Job) -> Result<Geometry, NodeError> {
    let Some(swatch) = &set.swatch else {
        return Err(NodeError::input(
            "it needs the texture that a set was cut from, so the set must come from `Patches`",
        ));
    };
    job.limits().check_texture(options.resolution, options.resolution)?;
    let old: Geometry = geometry.with_mesh(geometry.mesh.triangulated(|_| true));
    let (is_soft, faces) = reached_faces(&old.mesh);
    let side: f32 = mean_side(&faces, |corner: usize| old.mesh.corner_position(corner));
    if faces.is_empty() || !side.is_normal() {
        return Ok(geometry.clone());
    }

    let mut mesh: PolyMesh = unwrapped(&old.mesh, &faces, options.resolution, job)?;
    let uvs: &[Vec2] = mesh.uvs(0).unwrap_or_default();
    let pixels: f32 = mean_side(&faces, |corner: usize| uvs[corner].extend(0.0)) * options.resolution as f32;
    if pixels < FEWEST_PIXELS {
        job.warn(format!(
            "a triangle is only {pixels:.1} pixels wide; raise `resolution`, or `Retile` to fewer vertices"
        ));
    }
    let swatch = swatch.for_pixels(pixels.max(1.0).recip());
    let quilt = Quilt::new(&old.mesh, &faces, side, &swatch, options, job)?;
    let (maps, glow) =
        Coat::new(&old, &faces, uvs, &quilt, is_soft.then_some(options.softness)).render(options.resolution, job)?;

    if mesh.colors(0).is_some() {
        let colors: &mut [Vec4] = mesh.colors_mut(0);
        faces.iter().for_each(|&face: &usize| colors[3 * face..][..3].fill(Vec4::ONE));
    }

    let (mut painted, first): (Geometry, usize) = (old.clone(), old.slot_count());
    painted.materials.resize(first, None);
    let mut new_slots: Vec<Option<u32>> = vec![None; first];
    let slots: &mut [u32] = mesh.material_slots_mut();
    for &face in &faces {
        let slot: u32 = slots[face];
        slots[face] = *new_slots[slot as usize].get_or_insert_with(|| {
            painted.materials.push(Some(Arc::new(covered(old.material(slot).map(|own| &**own), &maps, &glow))));
            painted.materials.len() as u32 - 1
        });
    }
    if faces.len() == slots.len() {
        painted.materials.drain(..first);
        slots.iter_mut().for_each(|slot: &mut u32| *slot -= first as u32);
    }
    Ok(painted.with_mesh(mesh))
}

/// Whether the selection is soft, and the faces that it reaches.
fn reached_faces(mesh: &PolyMesh) -> (bool, Vec<usize>) {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let is_soft: bool = (0..topology.vertex_count()).any(|vertex: usize| selection.weight(vertex).fract() > 0.0);
    let is_reached = |&face: &usize| match is_soft {
        true => topology.face_vertices(face).any(|vertex: usize| selection.weight(vertex) > 0.0),
        false => selection.has_face(face),
    };
    (is_soft, (0..topology.face_count()).filter(is_reached).collect())
}

fn mean_side(faces: &[usize], place: impl Fn(usize) -> Vec3) -> f32 {
    let side = |face: usize, at: usize| f64::from(place(3 * face + at).distance(place(3 * face + (at + 1) % 3)));
    (faces.iter().map(|&face| side(face, 0) + side(face, 1) + side(face, 2)).sum::<f64>() / (3 * faces.len()) as f64)
        as f32
}

fn unwrapped(mesh: &PolyMesh, faces: &[usize], resolution: u32, job: &Job) -> Result<PolyMesh, NodeError> {
    let (mut chosen, mut flags) = (mesh.clone(), vec![false; mesh.topology().face_count()]);
    faces.iter().for_each(|&face: &usize| flags[face] = true);
    chosen.set_selection(Selection::from_faces(mesh.topology(), flags));
    let mut flat: PolyMesh = atlas::unwrap(&chosen, 0, (GUTTER / f64::from(resolution)).min(0.008), job)?;
    flat.uvs_mut(0);
    flat.set_selection(mesh.selection().clone());
    Ok(flat)
}

/// A material under the paint, whose maps have taken in what it showed.
fn covered(old: Option<&Surface>, maps: &PatchMaps, glow: &Option<Bitmap>) -> Surface {
    let old: Surface = old.cloned().unwrap_or_default();
    let mut surface = Surface {
        color: LinearRgba::WHITE,
        metallic: f32::from(maps.roughness.is_some()),
        emissive: if glow.is_some() { old.emissive } else { LinearRgba::BLACK },
        emissive_map: glow.clone(),
        metallic_roughness_map: None,
        occlusion_map: None,
        normal_strength: 1.0,
        occlusion_strength: 1.0,
        ..old
    };
    maps.apply_to(&mut surface);
    surface
}

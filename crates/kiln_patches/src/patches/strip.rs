//! The layout in which artists draw patches: triangles side by side, pointing up and down in turn.

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{Job, NodeError};
use kiln_core::texture::{Encoding, Texture, TexturePoint};

use super::edges::{EdgeType, Patch, Sides, parse_sides};
use super::set::{Atlas, CELL, CORNERS, HEIGHT, PatchMaps, PatchSet, depths, edge_axes, map_onto, relief_normals};

/// The UVs of a patch's corners. The first edge of each is its horizontal one.
fn corners(index: usize, count: usize) -> [Vec2; 3] {
    let [left, middle, right] = [0, 1, 2].map(|halves: usize| (index + halves) as f32 / (count + 1) as f32);
    match index % 2 {
        0 => [Vec2::new(left, 1.0), Vec2::new(right, 1.0), Vec2::new(middle, 0.0)],
        _ => [Vec2::new(right, 0.0), Vec2::new(left, 0.0), Vec2::new(middle, 1.0)],
    }
}

/// The `count` patches of a strip. `edges` and `weights` have an entry for each, or none.
///
/// `relief` is a strip of heights, and how high its white is in sides.
pub fn from_strip(
    (strip, relief): (&Texture, Option<(&Texture, f32)>),
    count: usize,
    (edges, weights): (&[String], &[f32]),
    job: &Job,
) -> Result<PatchSet, NodeError> {
    for (field, given) in [("edges", edges.len()), ("weights", weights.len())] {
        if given != 0 && given != count {
            return Err(NodeError::parameter(field, format!("has {given} entries for {count} patches")));
        }
    }
    let patch = |index: usize| {
        let sides: Option<Sides> = edges.get(index).map_or(Some([EdgeType::PLAIN; 3]), |text| parse_sides(text));
        let sides: Sides = sides.ok_or_else(|| {
            NodeError::parameter(format!("edges[{index}]"), "must be three letters or digits, such as \"AAa\"")
        })?;
        Ok(Patch { sides, corners: [0; 3], weight: weights.get(index).copied().unwrap_or(1.0) })
    };
    let patches: Vec<Patch> = (0..count).map(patch).collect::<Result<_, NodeError>>()?;

    let side_pixels: f32 =
        strip.bitmap().map_or(200.0, |image| (image.size().x as f32 * 2.0 / (count + 1) as f32).max(4.0));
    let atlas = Atlas::new(count, ((side_pixels * CELL) as u32).next_multiple_of(16), job)?;
    let uv = |patch: usize, point: Vec2| map_onto(mirrored_inside(point, 0.75 / side_pixels), corners(patch, count));
    let color = atlas.render(count, Encoding::Srgb, job, |patch: usize, point: Vec2| strip.sample(uv(patch, point)))?;
    let normal = relief.map(|(heights, depth)| {
        let row = |points: &[Vec2]| {
            (0..count).flat_map(|patch| points.iter().map(move |&at| depth * heights.value(uv(patch, at)))).collect()
        };
        atlas.render_rows(count, Encoding::Linear, job, |points: &[Vec2]| relief_normals(points, atlas.resolution, row))
    });
    Ok(PatchSet { patches, atlas, maps: PatchMaps::of(color, normal.transpose()?), swatch: None })
}

/// A point reflected into the patch, and kept `margin` from its edges so as not to read the next one.
fn mirrored_inside(mut point: Vec2, margin: f32) -> Vec2 {
    for _ in 0..4 {
        let depths: Vec3 = depths(point);
        let edge: usize = depths.min_position();
        point += edge_axes(edge).y_axis * (depths[edge].abs().max(margin) - depths[edge]);
    }
    point
}

/// A set's colours as a strip, with nothing around the patches.
pub fn to_strip(set: PatchSet) -> Texture {
    let count: usize = set.patches.len();
    Texture::new(move |at: TexturePoint| {
        let in_patch = |index: usize| {
            let [a, b, c] = corners(index, count);
            let offset: Vec2 = (at.uv - a) / Vec2::new(b.x - a.x, (a.y - c.y) / HEIGHT);
            (index, CORNERS[0] + offset)
        };
        let last: usize = ((at.uv.x * (count + 1) as f32) as usize).min(count - 1);
        let depth = |&(_, point): &(usize, Vec2)| depths(point).min_element();
        let nearest = (last.saturating_sub(1)..=last).map(in_patch).max_by(|a, b| depth(a).total_cmp(&depth(b)));
        nearest
            .filter(|found| depth(found) > -0.02)
            .map_or(Vec4::ZERO, |(index, point)| set.maps.color.sample(set.atlas.uv(index, point)))
    })
}

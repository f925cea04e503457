//! Views that show how a surface is tiled.

use bevy_math::{IVec2, Vec2, Vec3, Vec4};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, random};
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::Encoding;
use rand::RngExt;

use super::edges::{Patch, complete_set};
use super::set::{Atlas, PatchMaps, PatchSet, depths, edge_coordinates};

/// The digits in 3 by 5 pixels, row by row from the highest bit.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71222, 0o75757, 0o75717];

/// The side of one of those pixels, in sides of the patch.
const PIXEL: f32 = 0.048;

const INK: Vec4 = Vec4::new(0.01, 0.01, 0.015, 1.0);

/// Colours each vertex red, green or blue at random, as the thesis does to show its triangles.
pub fn random_vertex_colors(mesh: &PolyMesh, seed: u32) -> PolyMesh {
    let mut rng: Rng = random::seeded(seed.into(), "vertex colours");
    let picks: Vec<Vec4> =
        mesh.positions().iter().map(|_| Vec3::AXES[rng.random_range(0..3_u32) as usize].extend(1.0)).collect();
    let mut painted: PolyMesh = mesh.clone();
    painted
        .colors_mut(0)
        .iter_mut()
        .enumerate()
        .for_each(|(corner, color)| *color = picks[mesh.topology().vertex(corner)]);
    painted
}

/// A complete set in which each patch shows its number, and half a dot on each edge. Where two
/// edges match, the halves make a whole dot of one colour.
pub fn numbered(edge_types: u32, variants: u32, job: &Job) -> Result<PatchSet, NodeError> {
    let patches: Vec<Patch> = complete_set(edge_types, 1, variants);
    let atlas = Atlas::new(patches.len(), 256, job)?;
    let color = atlas.render(patches.len(), Encoding::Srgb, job, |patch: usize, point: Vec2| {
        let edge: usize = depths(point).min_position();
        let (pair, is_capital) =
            patches[patch].sides[edge].letter().map_or((0, None), |(pair, is_capital)| (pair, Some(is_capital)));
        let dot: Vec2 = Vec2::X * is_capital.map_or(0.0, |is_capital| if is_capital { 0.2 } else { -0.2 });
        match edge_coordinates(point, edge) {
            at if at.distance(dot) < 0.07 => hue(pair as f64 / 3.0, 0.05),
            at if at.y.abs() < 0.012 || is_inked(patch + 1, point - Vec2::new(0.5, 0.6)) => INK,
            _ => hue(patch as f64 * 0.382 + 0.1, 0.45),
        }
    })?;
    Ok(PatchSet { patches, atlas, maps: PatchMaps::of(color, None), swatch: None })
}

/// A colour `turns` of the way round the wheel, with no component under `least`.
fn hue(turns: f64, least: f32) -> Vec4 {
    let wave = |third: f64| (math::circle_point(turns - third / 3.0).x + 1.0) / 2.0;
    (least + (0.95 - least) * Vec3::new(wave(0.0), wave(1.0), wave(2.0)).map(|part: f32| part * part)).extend(1.0)
}

/// Whether a number, written around the origin, covers a point.
fn is_inked(number: usize, point: Vec2) -> bool {
    let length: i32 = number.ilog10() as i32 + 1;
    let pixel: IVec2 = (point / PIXEL + Vec2::new(2.0 * length as f32 - 0.5, 2.5)).floor().as_ivec2();
    (0..4 * length).contains(&pixel.x) && (0..5).contains(&pixel.y) && pixel.x % 4 < 3 && {
        let digit: usize = number / 10_usize.pow((length - 1 - pixel.x / 4) as u32) % 10;
        DIGITS[digit] >> (14 - 3 * pixel.y - pixel.x % 4) & 1 == 1
    }
}

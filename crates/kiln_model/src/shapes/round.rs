//! Shapes that are swept around the Y axis.
//!
//! `counts.x` is always the number of segments around the axis, and `counts.y` along the profile.

use bevy_math::{UVec2, Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::PolyMesh;

use super::lathe::{Band, Ring, lathe, sides};

/// The surface `(|x|^(2/u) + |z|^(2/u))^(u/v) + |y|^(2/v) = 1` (Barr 1981), scaled by `radii`.
///
/// `exponents` is `(u, v)`. With both at 1 it is an ellipsoid.
pub fn superellipsoid(radii: Vec3, exponents: Vec2, counts: UVec2, limits: &Limits) -> Result<PolyMesh, NodeError> {
    check(counts.x, counts.y.into(), limits)?;
    let ring = |index: u32| {
        let point: Vec2 = superellipse(f64::from(index) / f64::from(counts.y) / 2.0, exponents.y);
        Ring { radius: point.y, height: point.x * radii.y, is_pole: index == 0 || index == counts.y }
    };
    let section: Vec<Vec3> = section(counts.x, exponents.x).into_iter().map(|direction| direction * radii).collect();
    Ok(lathe(&section, &(0..=counts.y).map(ring).collect::<Vec<Ring>>(), &sides(counts.y).collect::<Vec<Band>>()))
}

/// A torus whose ring and tube are superellipses with the two `exponents`.
pub fn torus(radius: f32, tube: f32, exponents: Vec2, counts: UVec2, limits: &Limits) -> Result<PolyMesh, NodeError> {
    check(counts.x, counts.y.into(), limits)?;
    // The profile starts on the inside, where its seam is least seen, and passes over the top.
    let ring = |index: u32| {
        let point: Vec2 = superellipse(f64::from(index) / f64::from(counts.y), exponents.y) * tube;
        Ring { radius: radius - point.x, height: point.y, is_pole: false }
    };
    let rings: Vec<Ring> = (0..counts.y).map(ring).collect();
    Ok(lathe(&section(counts.x, exponents.x), &rings, &sides(counts.y).collect::<Vec<Band>>()))
}

/// A cylinder, a cone, or something in between.
pub struct Barrel {
    /// The radius at the top, where 0 gives an apex.
    pub top: f32,
    pub bottom: f32,
    /// The radius of a hole along the axis, less than both the others; or 0.
    pub hole: f32,
    pub height: f32,
    pub counts: UVec2,
    /// The rings of faces in each cap.
    pub cap_rings: u32,
}

pub fn barrel(
    &Barrel { top, bottom, hole, height, counts, cap_rings }: &Barrel,
    limits: &Limits,
) -> Result<PolyMesh, NodeError> {
    let (top_rings, bore_rings) = (if top > 0.0 { cap_rings } else { 0 }, if hole > 0.0 { counts.y } else { 0 });
    check(counts.x, [top_rings, counts.y, cap_rings, bore_rings].map(u64::from).iter().sum(), limits)?;
    let corners =
        [(hole, 0.5), (top, 0.5), (bottom, -0.5), (hole, -0.5)].map(|(radius, y)| Vec2::new(radius, y * height));
    let mut rings: Vec<Ring> = (0..4)
        .zip([top_rings, counts.y, cap_rings, bore_rings])
        .flat_map(|(side, count)| run(corners[side], corners[(side + 1) % 4], count))
        .collect();
    rings.extend(run(corners[3], corners[3], u32::from(bore_rings == 0)));

    let cap = |radius: f32, count: u32| std::iter::repeat_n(Band::Cap(radius), count as usize);
    let bands = cap(top, top_rings).chain(sides(counts.y)).chain(cap(-bottom, cap_rings)).chain(sides(bore_rings));
    let mut mesh: PolyMesh = lathe(&section(counts.x, 1.0), &rings, &bands.collect::<Vec<Band>>());
    if top == 0.0 {
        // The apex is the first corner of each triangle in the first band.
        mesh.mark_tips(|corner: usize| corner < 3 * counts.x as usize && corner.is_multiple_of(3));
    }
    Ok(mesh)
}

/// A flat disc that faces up, with a hole in the middle unless `hole` is 0.
pub fn disc(radius: f32, hole: f32, counts: UVec2, limits: &Limits) -> Result<PolyMesh, NodeError> {
    check(counts.x, u64::from(counts.y) + 1, limits)?;
    let (inner, outer) = (Vec2::X * hole, Vec2::X * radius);
    let rings: Vec<Ring> = run(inner, outer, counts.y).chain(run(outer, outer, 1)).collect();
    Ok(lathe(&section(counts.x, 1.0), &rings, &vec![Band::Cap(radius); counts.y as usize]))
}

/// `count` evenly spaced rings from one `(radius, height)` towards another, without that one.
fn run(from: Vec2, to: Vec2, count: u32) -> impl Iterator<Item = Ring> {
    (0..count).map(move |index: u32| {
        let point: Vec2 = from + (to - from) * (index as f32 / count as f32);
        Ring { radius: point.x, height: point.y, is_pole: index == 0 && from.x == 0.0 }
    })
}

/// The point of `|x|^(2/e) + |y|^(2/e) = 1` in the direction `turns` of the way round.
///
/// Barr's parameters would crowd the points at the corners, and put them all there at `e = 0`.
fn superellipse(turns: f64, exponent: f32) -> Vec2 {
    let direction: Vec2 = math::circle_point(turns);
    if exponent == 1.0 {
        return direction;
    }
    let (long, short) = (direction.abs().max_element(), direction.abs().min_element());
    direction / (long * libm::powf(1.0 + libm::powf(short / long, 2.0 / exponent), exponent / 2.0))
}

/// Horizontal directions that start at the back, -Z, and pass the front, +Z, from left to right.
fn section(segments: u32, exponent: f32) -> Vec<Vec3> {
    let direction = |index: u32| superellipse(f64::from(index) / f64::from(segments), exponent);
    (0..segments).map(direction).map(|point: Vec2| Vec3::new(0.0 - point.y, 0.0, 0.0 - point.x)).collect()
}

fn check(segments: u32, bands: u64, limits: &Limits) -> Result<(), NodeError> {
    let quads: u64 = u64::from(segments).saturating_mul(bands);
    limits.check_mesh(quads, quads.saturating_mul(4))
}

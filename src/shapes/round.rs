//! Shapes that are swept around the Y axis.

use bevy::math::{UVec2, Vec2, Vec3};

use super::lathe::{Band, Ring, lathe, sides};
use crate::base::{Limits, NodeError, math};
use crate::mesh::PolyMesh;

/// A sphere with `counts.x` segments around its axis and `counts.y` from pole to pole.
pub(crate) fn sphere(radius: f32, counts: UVec2, limits: &Limits) -> Result<PolyMesh, NodeError> {
    check(counts.x, counts.y.into(), limits)?;
    let ring = |index: u32| {
        let point: Vec2 = math::circle_point(f64::from(index) / f64::from(counts.y) / 2.0) * radius;
        Ring { radius: point.y, height: point.x, is_pole: index == 0 || index == counts.y }
    };
    let rings: Vec<Ring> = (0..=counts.y).map(ring).collect();
    Ok(lathe(&section(counts.x), &rings, &sides(counts.y).collect::<Vec<Band>>()))
}

/// A torus with `counts.x` segments around its axis and `counts.y` around its tube.
pub(crate) fn torus(radius: f32, tube: f32, counts: UVec2, limits: &Limits) -> Result<PolyMesh, NodeError> {
    check(counts.x, counts.y.into(), limits)?;
    // The profile starts on the inside, where its seam is least seen, and passes over the top.
    let ring = |index: u32| {
        let point: Vec2 = math::circle_point(f64::from(index) / f64::from(counts.y)) * tube;
        Ring { radius: radius - point.x, height: point.y, is_pole: false }
    };
    let rings: Vec<Ring> = (0..counts.y).map(ring).collect();
    Ok(lathe(&section(counts.x), &rings, &sides(counts.y).collect::<Vec<Band>>()))
}

fn section(segments: u32) -> Vec<Vec3> {
    (0..segments).map(|index: u32| math::meridian(f64::from(index) / f64::from(segments))).collect()
}

fn check(segments: u32, bands: u64, limits: &Limits) -> Result<(), NodeError> {
    let quads: u64 = u64::from(segments).saturating_mul(bands);
    limits.check_mesh(quads, quads.saturating_mul(4))
}

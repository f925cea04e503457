//! Turning a profile about the Y axis.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::PolyMesh;

use super::Profile;
use super::skin::{Run, Skin, filled_by_row};

/// The surface that a profile leaves in `degrees` of a turn. An open profile has its inside towards the axis.
pub fn revolve(profile: &Profile, degrees: f32, segments: u32, limits: &Limits) -> Result<PolyMesh, NodeError> {
    let mut profile: Profile = profile.clone();
    let points: &mut [Vec2] = &mut profile.points;
    let steps: usize = (f64::from(segments) * f64::from(degrees) / 360.0).ceil().max(1.0) as usize;
    let (rings, columns) = (steps + usize::from(degrees < 360.0), points.len());
    limits.check_mesh(rings as u64 * columns as u64, 4 * rings as u64 * columns as u64)?;
    let widest: f32 = points.iter().map(|own: &Vec2| own.x.abs()).fold(0.0, f32::max);
    let is_on_axis = |point: &Vec2| point.x.abs() <= 1e-5 * widest;
    if [-1.0, 1.0].iter().all(|side: &f32| points.iter().any(|own| own.x * side > 0.0 && !is_on_axis(own))) {
        return Err(NodeError::input("the profile crosses the Y axis; keep it to one side, as with X from 0 up"));
    }
    let is_left: bool = points.iter().any(|own: &Vec2| own.x < 0.0 && !is_on_axis(own));
    points.iter_mut().for_each(|own: &mut Vec2| own.x = if is_on_axis(own) { 0.0 } else { own.x.abs() });

    // What the profile encloses with the axis must lie on its left. A flat one faces up.
    let swept: f32 = points.windows(2).map(|side| (side[0].x + side[1].x) * (side[1].y - side[0].y)).sum();
    let faces_in: bool = swept < 0.0 || (swept == 0.0 && points[0].x < points[columns - 1].x);
    if if profile.run.wraps() { is_left } else { faces_in } {
        profile.reverse();
    }
    let points: &[Vec2] = &profile.points;

    let turns = |ring: usize| f64::from(degrees) / 360.0 * ring as f64 / steps as f64;
    // The rings run clockwise from above, so a part of a turn ends at X.
    let start: f64 = turns(steps).fract();
    let outward: Vec<Vec2> = (0..rings).map(|ring: usize| math::circle_point(turns(ring) - start)).collect();
    let position = |ring: usize, column: usize| {
        Vec3::new(outward[ring].x, 0.0, outward[ring].y) * points[column].x + Vec3::Y * points[column].y
    };
    let coordinates = (0..=steps).map(|ring: usize| turns(ring) as f32 * std::f32::consts::TAU * widest);
    let along = Run { coordinates: coordinates.collect(), creases: vec![false; rings] };
    let mut mesh: PolyMesh =
        Skin { positions: filled_by_row(rings, columns, position), around: profile.run.clone(), along }.into_mesh(true);
    // U goes round, and V down the profile. The caps, which come last, are upright as they are.
    mesh.uvs_mut(0)[..4 * steps * profile.run.gaps()].iter_mut().for_each(|uv: &mut Vec2| *uv = Vec2::new(uv.y, -uv.x));
    profile.hand_on(&mut mesh);
    let leader = |vertex: usize| if points[vertex % columns].x == 0.0 { vertex % columns } else { vertex };
    Ok(mesh.merged(&Vec::from_iter((0..rings * columns).map(leader))))
}

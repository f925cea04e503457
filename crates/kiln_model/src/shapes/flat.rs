//! A single polygon.

use bevy_math::{DVec2, Vec2};
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{MeshBuilder, PolyMesh, planar};

/// One face through `(x, z)` points, facing up whichever way they run, with UVs over their bounds.
///
/// An outline that touches itself, as one with a hole does, is filled with triangles instead.
pub fn polygon(points: &[Vec2], job: &Job) -> Result<PolyMesh, NodeError> {
    let mut points: Vec<Vec2> = points.to_vec();
    points.dedup();
    if points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    let area: f32 =
        (2..points.len()).map(|index| (points[index - 1] - points[0]).perp_dot(points[index] - points[0])).sum();
    if area == 0.0 {
        return Err(NodeError::parameter("points", "must enclose an area"));
    }
    // Seen from above, Z runs down the picture.
    if area > 0.0 {
        points.reverse();
    }
    let (low, high) =
        points.iter().fold((Vec2::MAX, Vec2::MIN), |(low, high), &point| (low.min(point), high.max(point)));
    let mut builder = MeshBuilder::default();
    builder.positions = points.iter().map(|point| [point.x, 0.0, point.y].into()).collect();
    let corner = |index: usize| (index, (points[index] - low) / (high - low));
    let outline: Vec<DVec2> = points.iter().map(|point| DVec2::new(point.x.into(), (-point.y).into())).collect();
    let is_simple: bool = planar::divide_simple(&outline).is_some();
    if let Some(triangles) = (!is_simple).then(|| planar::fill(std::slice::from_ref(&outline))).flatten() {
        triangles.into_iter().for_each(|triangle: [usize; 3]| builder.textured_face(triangle.map(corner)));
        return Ok(builder.build()?);
    }
    builder.textured_face((0..points.len()).map(corner));
    let mesh: PolyMesh = builder.build_unchecked();
    if !is_simple && mesh.area() > 1.0001 * planar::signed_area(&outline).abs() {
        job.warn("the outline crosses itself, so parts of the face overlap or face down");
    }
    Ok(mesh)
}

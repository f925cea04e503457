//! A single polygon.

use bevy::math::Vec2;

use crate::base::NodeError;
use crate::mesh::{MeshBuilder, PolyMesh};

/// One face through `(x, z)` points, facing up whichever way they run, with UVs over their bounds.
pub(crate) fn polygon(points: &[Vec2]) -> Result<PolyMesh, NodeError> {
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
    builder.textured_face(points.iter().map(|&point| (point - low) / (high - low)).enumerate());
    Ok(builder.build_unchecked())
}

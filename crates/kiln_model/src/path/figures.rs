//! Paths of given shapes.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::{Attribute, Attributes, ChannelKind, Domain, PolyMesh};
use kiln_core::path::{Knot, Path};

/// A curve around the Y axis, anticlockwise from above, that starts `start` turns past X.
///
/// A span covers an eighth of a turn at most, and so strays by under 5e-6 of the radius.
pub fn helix([bottom, top]: [f32; 2], height: f32, start: f32, turns: f32, limits: &Limits) -> Result<Path, NodeError> {
    let spans: u64 = (8.0 * turns.abs()).ceil().max(1.0) as u64;
    limits.check_mesh(spans, 0)?;
    let step: f64 = f64::from(turns) / spans as f64;
    let radians: f64 = step * std::f64::consts::TAU;
    let handle: f32 = if radians == 0.0 { 1.0 / 3.0 } else { (4.0 / 3.0 * libm::tan(radians / 4.0) / radians) as f32 };
    let knot = |index: u64| {
        let (outward, share) =
            (math::circle_point(f64::from(start) + step * index as f64), index as f32 / spans as f32);
        let radius: f32 = bottom + (top - bottom) * share;
        let in_space = |flat: Vec2, y: f32| Vec3::new(flat.x, y, -flat.y);
        let flat: Vec2 = outward.perp() * radius * radians as f32 + outward * (top - bottom) / spans as f32;
        let after: Vec3 = in_space(flat, height / spans as f32) * handle;
        Knot { point: in_space(outward * radius, height * share), before: -after, after }
    };
    let is_closed: bool = turns.abs() == 1.0 && height == 0.0 && bottom == top;
    Ok(Path::new((0..spans + u64::from(!is_closed)).map(knot).collect(), is_closed, &Attributes::default()))
}

/// A closed outline in the XZ plane, with its corners given as they lie on a map, and rounded.
pub fn polygon(corners: impl Iterator<Item = Vec2>, rounding: f32) -> Path {
    Path::polyline(&Vec::from_iter(corners.map(|own: Vec2| Vec3::new(own.x, 0.0, -own.y))), true).rounded(rounding)
}

/// Cubic spans from points that go knot, handle, handle, knot. A closed path ends with two handles.
pub fn bezier(points: &[Vec3], is_closed: bool) -> Option<Path> {
    let count: usize = points.len();
    let knot = |at: usize| {
        let handle = |other: Option<usize>| {
            other.and_then(|own: usize| points.get(own)).map_or(Vec3::ZERO, |own| own - points[at])
        };
        Knot {
            point: points[at],
            before: handle(at.checked_sub(1).or(is_closed.then_some(count - 1))),
            after: handle(Some(at + 1)),
        }
    };
    (count % 3 == usize::from(!is_closed) && count > 2)
        .then(|| Path::new((0..count).step_by(3).map(knot).collect(), is_closed, &Attributes::default()))
}

/// The outlines of the selected faces, with the attributes of their vertices but for UVs and colours.
pub fn borders(mesh: &PolyMesh) -> Vec<Path> {
    let part: PolyMesh = mesh.extract(&Vec::from_iter(mesh.selected_faces().map(|face: usize| face as u32)));
    let mut attributes: Attributes = part.attributes().clone();
    attributes.retain(|name: &str| ChannelKind::of(name).is_none());
    let attributes: Attributes = attributes.map(|own: &Attribute| part.convert(own, Domain::Vertex));
    let path = |edges: Vec<usize>| {
        let own: Attributes =
            attributes.map(|all| all.picked(Domain::Point, edges.len(), |at| Some(part.topology().vertex(edges[at]))));
        Path::new(edges.iter().map(|&edge: &usize| part.corner_position(edge).into()).collect(), true, &own)
    };
    part.topology().borders().into_iter().map(path).collect()
}

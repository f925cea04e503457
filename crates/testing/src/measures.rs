//! Measures of a mesh that are found the slow and plain way, and assertions.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;

/// The values of an attribute.
#[track_caller]
pub fn values<T: bevy_kiln::mesh::AttributeValue>(mesh: &PolyMesh, name: &str) -> Vec<T> {
    mesh.attributes().values(name).unwrap().to_vec()
}

pub fn hard_edges(mesh: &PolyMesh) -> usize {
    mesh.topology().edges().filter(|&edge| mesh.is_hard_edge(edge)).count()
}

pub fn selected_area(mesh: &PolyMesh) -> f64 {
    let triangles = mesh
        .triangles()
        .into_iter()
        .filter(|corners| mesh.selection().has_face(mesh.topology().face(corners[0] as usize)));
    triangles
        .map(|corners| corners.map(|corner| mesh.corner_position(corner as usize)))
        .map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0)
        .sum()
}

/// The area of the triangles that face away from `up`, among the selected faces or among all.
pub fn folded_area(mesh: &PolyMesh, up: Vec3, only_selected: bool) -> f32 {
    let counts =
        |corners: &[u32; 3]| !only_selected || mesh.selection().has_face(mesh.topology().face(corners[0] as usize));
    let points = mesh
        .triangles()
        .into_iter()
        .filter(counts)
        .map(|corners| corners.map(|corner| mesh.corner_position(corner as usize)));
    points.map(|[a, b, c]| (-(b - a).cross(c - a).dot(up) / 2.0).max(0.0)).sum()
}

/// The distance from a point to the nearest point of a mesh, by trying every triangle.
pub fn distance_to(triangles: &[[Vec3; 3]], point: Vec3) -> f32 {
    let to_side = |from: Vec3, to: Vec3| {
        point.distance(
            from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to).max(1e-20)).clamp(0.0, 1.0)),
        )
    };
    let to_triangle = |&[a, b, c]: &[Vec3; 3]| {
        let (normal, sides) = ((b - a).cross(c - a).normalize_or_zero(), [(a, b), (b, c), (c, a)]);
        match sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
            true => (point - a).dot(normal).abs(),
            false => sides.iter().map(|&(from, to)| to_side(from, to)).fold(f32::MAX, f32::min),
        }
    };
    triangles.iter().map(to_triangle).fold(f32::MAX, f32::min)
}

pub fn triangle_points(mesh: &PolyMesh) -> Vec<[Vec3; 3]> {
    mesh.triangles().into_iter().map(|corners| corners.map(|corner| mesh.corner_position(corner as usize))).collect()
}

pub fn weights(mesh: &PolyMesh) -> Vec<f32> {
    (0..mesh.positions().len()).map(|vertex| mesh.selection().weight(vertex)).collect()
}

pub fn size(mesh: &PolyMesh) -> Vec3 {
    let (low, high) = mesh.bounds().unwrap();
    high - low
}

#[track_caller]
pub fn assert_near(found: impl Into<f64>, expected: impl Into<f64>, tolerance: f64) {
    let (found, expected) = (found.into(), expected.into());
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_contains(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{text:?} does not contain {part:?}");
}

/// Asserts that a mesh is one closed, outward-facing surface with this many handles.
#[track_caller]
pub fn assert_solid(mesh: &PolyMesh, genus: usize) {
    let topology = mesh.topology();
    assert!(topology.is_closed(), "the mesh has a border");
    assert_eq!((topology.component_count(), topology.genus()), (1, genus));
    assert!(mesh.volume() > 0.0);
}

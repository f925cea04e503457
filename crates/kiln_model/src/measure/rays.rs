//! Measures that are found by casting rays.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Job, Limits, NodeError, math, parallel};
use kiln_core::mesh::{PolyMesh, SurfaceSearch};

/// The most rays that one node may cast.
pub(crate) const MOST_RAYS: u64 = 300_000_000;

/// The share of the sky that is hidden from each vertex by what lies within `distance`, as a matt surface sees it.
pub fn occlusion(
    mesh: &PolyMesh,
    scene: &PolyMesh,
    distance: f32,
    rays: u32,
    job: &Job,
) -> Result<Vec<f32>, NodeError> {
    Limits::check("rays", mesh.positions().len() as u64 * u64::from(rays), MOST_RAYS)?;
    let Some(search) = SurfaceSearch::new(scene) else { return Ok(vec![0.0; mesh.positions().len()]) };
    let (normals, directions, gap) = (mesh.vertex_normals(), hemisphere(rays), clearance(mesh));
    parallel::map_for(job, normals.len(), 64, |vertex: usize| {
        let normal: Vec3 = normals[vertex].normalize_or(Vec3::Y);
        let (origin, (right, ahead)) = (mesh.positions()[vertex] + normal * gap, normal.any_orthonormal_pair());
        let is_hidden =
            |own: &&Vec3| search.is_blocked(origin, right * own.x + ahead * own.y + normal * own.z, distance);
        directions.iter().filter(is_hidden).count() as f32 / rays as f32
    })
}

/// Directions around Z, as dense as the cosine to it: a Fibonacci spiral on a disc, lifted (Malley's method).
pub(crate) fn hemisphere(count: u32) -> Vec<Vec3> {
    let direction = |index: u32| {
        let square: f32 = (index as f32 + 0.5) / count as f32;
        let flat: Vec2 = math::circle_point(f64::from(index) * 0.618_033_988_749_895) * square.sqrt();
        flat.extend((1.0 - square).sqrt())
    };
    (0..count).map(direction).collect()
}

/// How far each vertex is from the other side of the solid, up to `reach`.
///
/// A ray goes in from each of its corners, and the shortest counts. One along the vertex's own normal would cross a
/// plank from corner to corner.
pub fn thickness(mesh: &PolyMesh, reach: f32, job: &Job) -> Result<Vec<f32>, NodeError> {
    let Some(search) = SurfaceSearch::new(mesh) else { return Ok(Vec::new()) };
    let (topology, normals, gap) = (mesh.topology(), mesh.corner_normals(), clearance(mesh));
    let depth = |corner: usize| {
        // Starting a little way into the face keeps the ray out of the faces beside it.
        let (at, face) = (mesh.corner_position(corner), topology.face(corner));
        let toward = |other: usize| (mesh.corner_position(other) - at).normalize_or_zero();
        let (ahead, behind, normal) =
            (toward(topology.next(corner)), toward(topology.previous(corner)), mesh.face_normal(face));
        let inward: Vec3 = normal.cross(ahead - behind).normalize_or_zero();
        let origin: Vec3 = at + (4.0 * inward - normal) * gap;
        // In a face that is not flat, that may be above the surface, so the ray goes on until it leaves the solid.
        let mut length: f32 = 0.0;
        for _ in 0..4 {
            let Some((met, step)) = search.hit(origin - normals[corner] * length, -normals[corner], reach) else {
                break;
            };
            let [a, b, c] = met.map(|corner: u32| mesh.corner_position(corner as usize));
            length += step + gap;
            if (b - a).cross(c - a).dot(normals[corner]) < 0.0 {
                return length.min(reach);
            }
        }
        reach
    };
    parallel::map_for(job, topology.vertex_count(), 256, |vertex: usize| {
        topology.corners_at(vertex).map(depth).fold(reach, f32::min)
    })
}

/// How far from the surface a ray starts, so that rounding does not let it hit its own face.
pub(crate) fn clearance(mesh: &PolyMesh) -> f32 {
    let (low, high) = mesh.bounds().unwrap_or_default();
    (2e-5 * low.distance(high)).max(4.0 * f32::EPSILON * low.abs().max(high.abs()).max_element())
}

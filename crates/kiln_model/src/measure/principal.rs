//! Principal curvatures, from the bends of the edges around each vertex (Cohen-Steiner and Morvan 2003).

use bevy_math::{Mat3, Vec2, Vec3};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{PolyMesh, Topology};

#[derive(Clone, Copy, Default)]
pub struct Principal {
    /// One over the radius of the tightest bend, convex or not.
    pub greatest: f32,
    /// The unit direction across that bend, as along a branch. It may point either way.
    pub straightest: Vec3,
}

/// The curvature at each vertex, averaged with the neighbours' for some `rounds`.
pub fn principal_curvatures(mesh: &PolyMesh, rounds: u32, job: &Job) -> Result<Vec<Principal>, NodeError> {
    let (topology, count): (&Topology, usize) = (mesh.topology(), mesh.positions().len());
    // The sum of each edge's bend along its direction, and the area that this belongs to.
    let mut sums: Vec<(Mat3, f32)> = parallel::map(count, 1024, |vertex: usize| {
        topology.corners_at(vertex).fold((Mat3::ZERO, 0.0), |(tensor, area), corner: usize| {
            let (along, face) =
                (mesh.positions()[topology.target(corner)] - mesh.positions()[vertex], topology.face(corner));
            let bend: Vec3 = along.normalize_or_zero() * mesh.bend(corner) / 2.0;
            let own = Mat3::from_cols(along * bend.x, along * bend.y, along * bend.z);
            (tensor + own, area + mesh.face_area(face) / topology.corners(face).len() as f32)
        })
    });
    for _ in 0..rounds {
        sums = parallel::map_for(job, count, 1024, |vertex: usize| {
            let around = topology.corners_at(vertex).map(|corner: usize| topology.target(corner)).chain([vertex]);
            let share: f32 = ((topology.corners_at(vertex).len() + 1) as f32).recip();
            around.fold((Mat3::ZERO, 0.0), |sum, own| (sum.0 + sums[own].0 * share, sum.1 + sums[own].1 * share))
        })?;
    }
    let principal = |((tensor, area), normal): ((Mat3, f32), Vec3)| {
        // Where it bends alike in all directions, the first of these is kept.
        let normal: Vec3 = normal.normalize_or(Vec3::Y);
        let first: Vec3 =
            Vec3::new(0.0, 1.0, 0.01).reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
        let second: Vec3 = normal.cross(first);
        let [a, b, c] = [(first, first), (first, second), (second, second)].map(|(u, v)| u.dot(tensor * v));
        let (mean, deviator) = ((a + c) / 2.0, Vec2::new((a - c) / 2.0, b));
        // The deviator points at twice the angle of the wanted direction.
        let doubled: Vec2 =
            (deviator * mean.signum() + Vec2::X * (0.02 * mean.abs() + 1e-5 * area.sqrt())).normalize_or(Vec2::X);
        let half: Vec2 = (doubled + Vec2::X).normalize_or(Vec2::Y);
        Principal {
            greatest: (mean.abs() + deviator.length()) / area.max(f32::MIN_POSITIVE),
            straightest: first * half.x + second * half.y,
        }
    };
    Ok(sums.into_iter().zip(mesh.vertex_normals()).map(principal).collect())
}

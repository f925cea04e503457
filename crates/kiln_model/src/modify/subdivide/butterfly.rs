//! The interpolating modified butterfly scheme (Zorin, Schröder and Sweldens 1996), for polygons.
//!
//! Each end of an edge predicts its middle from the ring of neighbours there, with the stencil for
//! its valence, and the two are averaged. On a grid of quads that is the four-point rule, which
//! sharp edges also follow. A face's middle is where a paraboloid through its outline has it.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{math, parallel};

use super::cage::{Cage, EdgeKind, Points, VertexKind};

pub(super) fn points(cage: &Cage) -> Points {
    let Cage { split, edge_numbers, .. } = cage;
    let (topology, positions) = (cage.topology, cage.mesh.positions());
    let kinds: Vec<VertexKind> = (0..positions.len()).map(|vertex| cage.vertex_kind(vertex)).collect();
    let mut predictions: Vec<Option<Vec3>> = vec![None; topology.corner_count()];
    for vertex in (0..positions.len()).filter(|&vertex| matches!(kinds[vertex], VertexKind::Smooth)) {
        predict_around(cage, vertex, &mut predictions);
    }

    // The quadratic through the edge and the vertex before it, at the edge's middle.
    let along_curve = |from: usize, to: usize| match kinds[from] {
        VertexKind::OnCurve(ends) => {
            let before: usize = if ends[0] == to { ends[1] } else { ends[0] };
            Some(0.75 * positions[from] + 0.375 * positions[to] - 0.125 * positions[before])
        }
        _ => None,
    };
    let edge_point = |edge: usize| {
        let (from, to) = (topology.vertex(edge), topology.target(edge));
        let guesses: [Option<Vec3>; 2] = match cage.kinds[edge] {
            EdgeKind::Pinned => [None; 2],
            EdgeKind::Sharp => [along_curve(from, to), along_curve(to, from)],
            EdgeKind::Smooth => [predictions[edge], topology.twin(edge).and_then(|twin| predictions[twin])],
        };
        guesses.into_iter().flatten().reduce(Vec3::midpoint).unwrap_or_else(|| cage.midpoint(edge))
    };
    let edges: Vec<Vec3> = parallel::map(split.len(), 8192, |number: usize| edge_point(split[number]));

    let face_point = |face: usize| {
        let corners = topology.corners(face);
        let count: f32 = corners.len() as f32;
        let bulge = |edge: usize| {
            edges.get(edge_numbers[edge] as usize).map_or(Vec3::ZERO, |&point| point - cage.midpoint(edge))
        };
        // The factor grows with the square of the count, and would blow a many-sided face up.
        let sine: f32 = math::circle_point(0.5 / f64::from(count.min(6.0))).y;
        cage.centers[face] + corners.map(bulge).sum::<Vec3>() / (count * sine * sine)
    };
    Points { vertices: positions.to_vec(), faces: parallel::map(topology.face_count(), 4096, face_point), edges }
}

/// Predicts the middle of each edge that leaves an inner vertex.
///
/// The stencil is a sum of three harmonics of the ring, so a pole costs no more than its valence.
fn predict_around(cage: &Cage, vertex: usize, predictions: &mut [Option<Vec3>]) {
    let (topology, positions) = (cage.topology, cage.mesh.positions());
    let valence: usize = topology.corners_at(vertex).len();
    let around = |&edge: &usize| topology.twin(topology.previous(edge));
    let ring = || std::iter::successors(topology.corners_at(vertex).next(), around).take(valence).enumerate();
    let waves = |index: usize| {
        let first: Vec2 = math::circle_point(index as f64 / valence as f64);
        let second: Vec2 = first.rotate(first);
        [1.0, first.x, first.y, second.x, second.y]
    };
    let gains: [f32; 5] = match valence {
        ..=2 => return,
        3 => [0.25, 1.0, 1.0, 0.0, 0.0],
        4 => [0.25, 1.0, 1.0, 0.25, 0.0],
        _ => [0.25, 1.0, 1.0, 0.5, 0.5],
    };
    let mut harmonics: [Vec3; 5] = [Vec3::ZERO; 5];
    for (index, edge) in ring() {
        let spoke: Vec3 = (positions[topology.target(edge)] - positions[vertex]) / valence as f32;
        harmonics.iter_mut().zip(waves(index)).for_each(|(sum, wave)| *sum += spoke * wave);
    }
    for (index, edge) in ring() {
        let offset: Vec3 =
            harmonics.iter().zip(gains).zip(waves(index)).map(|((&sum, gain), wave)| sum * (gain * wave)).sum();
        predictions[edge] = Some(positions[vertex] + offset);
    }
}

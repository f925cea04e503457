//! Covering what no sliding could even out, as a horn that the tiling has lost, with small pieces of patches.
//!
//! Each *lap* is a few faces that are unfolded flat (Praun et al. 2000). It shows the inside of a patch, at the place that
//! best continues what lies around it.

use std::collections::{BTreeMap, VecDeque};

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, random};
use kiln_core::mesh::{PolyMesh, Topology};
use rand::RngExt;

use super::density::Placement;
use crate::patches::set::{CENTER, HEIGHT, barycentric};

/// How far a lap reaches from its middle, in sides. It then fits in a patch however it is turned.
const RADIUS: f32 = HEIGHT / 3.0;

/// A face joins a lap only if no corner has to move by more than this share of its least height.
const SLACK: f32 = 0.15;

/// The places that are tried for each lap.
const CANDIDATES: usize = 48;

/// Faces, each with its corners in the plane. Y runs down, as in a patch.
type Lap = Vec<(usize, [Vec2; 3])>;

/// Gives new places to the faces that `is_open`. `color` is that of a point of a tile.
pub(super) fn cover(
    (mesh, tiling): (&PolyMesh, &Topology),
    placement: &mut Placement,
    mut is_open: Vec<bool>,
    color: impl Fn(usize, Vec3) -> Vec4,
    job: &Job,
) -> Result<(), NodeError> {
    let (topology, mut rng): (&Topology, Rng) = (mesh.topology(), random::seeded(0, "laps"));
    for seed in 0..is_open.len() {
        if !is_open[seed] {
            continue;
        }
        job.checkpoint(0.9)?;
        let home: usize = placement.tiles[seed];
        let lap: Lap = unfold(mesh, seed, placement.sides[home], &is_open);
        // The middle of each edge that has a finished face beyond it, and the colour there.
        let mut wanted: Vec<(Vec2, Vec4)> = Vec::new();
        for (edge, points) in
            lap.iter().flat_map(|&(face, points)| (0..3).map(move |at: usize| (3 * face + at, points)))
        {
            if let Some(twin) = topology.twin(edge).filter(|&twin: &usize| !is_open[twin / 3]) {
                let there: Vec3 = placement.coordinates[twin].midpoint(placement.coordinates[topology.next(twin)]);
                wanted
                    .push((points[edge % 3].midpoint(points[(edge + 1) % 3]), color(placement.tiles[twin / 3], there)));
            }
        }
        let reach: f32 = lap.iter().flat_map(|own| own.1).map(Vec2::length).fold(1e-6, f32::max);
        let mut candidate = |_| {
            let step = |tile: usize, _| {
                tiling.twin(3 * tile + rng.random_range(0..3_u32) as usize).map_or(tile, |own| own / 3)
            };
            let (tile, turn) = ((0..3).fold(home, step), math::circle_point(rng.random()) * (RADIUS / reach).min(1.0));
            let center: Vec2 =
                CENTER + math::circle_point(rng.random()) * (RADIUS - reach).max(0.0) * rng.random::<f32>();
            let misfit = |&(point, look): &(Vec2, Vec4)| {
                math::distance_squared4(color(tile, barycentric(center + turn.rotate(point))), look)
            };
            (wanted.iter().map(misfit).sum::<f32>(), tile, center, turn)
        };
        let Some((_, tile, center, turn)) = (0..CANDIDATES).map(&mut candidate).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            continue;
        };
        for (face, points) in lap {
            (placement.tiles[face], is_open[face]) = (tile, false);
            placement.coordinates[3 * face..][..3]
                .copy_from_slice(&points.map(|own: Vec2| barycentric(center + turn.rotate(own))));
        }
    }
    Ok(())
}

/// The open faces around one that can be laid flat, with the origin in their middle.
fn unfold(mesh: &PolyMesh, seed: usize, side: f32, is_open: &[bool]) -> Lap {
    let topology: &Topology = mesh.topology();
    // Where the third corner of a half-edge's face lies, given its ends.
    let apex = |edge: usize, from: Vec2, to: Vec2| {
        let [along, across] = [topology.next(edge), topology.previous(edge)]
            .map(|own| mesh.corner_position(own) - mesh.corner_position(edge));
        from + (to - from)
            .rotate(Vec2::new(along.dot(across), -along.cross(across).length()) / along.length_squared().max(1e-30))
    };
    let end: Vec2 = Vec2::X * mesh.corner_position(3 * seed).distance(mesh.corner_position(3 * seed + 1)) / side;
    let mut places: BTreeMap<usize, Vec2> = topology.face_vertices(seed).zip([Vec2::ZERO, end]).collect();
    let (mut faces, mut edges) = (BTreeMap::<usize, [Vec2; 3]>::new(), VecDeque::from([3 * seed]));
    let (mut low, mut high): (Vec2, Vec2) = (Vec2::ZERO, end);
    while let Some(edge) = edges.pop_front() {
        let (from, to, third) =
            (places[&topology.vertex(edge)], places[&topology.target(edge)], topology.vertex(topology.previous(edge)));
        let ideal: Vec2 = apex(edge, from, to);
        let point: Vec2 = places.get(&third).copied().unwrap_or(ideal);
        let least_height: f32 = (to - from).perp_dot(ideal - from).abs()
            / from.distance(to).max(ideal.distance(to)).max(ideal.distance(from));
        let fits: bool =
            point.distance(ideal) <= SLACK * least_height && high.max(point).distance(low.min(point)) <= 2.0 * RADIUS;
        if faces.contains_key(&(edge / 3)) || !(fits || faces.is_empty()) {
            continue;
        }
        let mut points: [Vec2; 3] = [from, to, point];
        points.rotate_right(edge % 3);
        faces.insert(edge / 3, points);
        places.insert(third, point);
        (low, high) = (low.min(point), high.max(point));
        edges.extend(
            topology.corners(edge / 3).filter_map(|own: usize| topology.twin(own)).filter(|&twin| is_open[twin / 3]),
        );
    }
    faces.into_iter().map(|(face, points)| (face, points.map(|own: Vec2| own - low.midpoint(high)))).collect()
}

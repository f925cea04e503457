//! Placing the points on a lattice that follows a smooth field (after Jakob et al. 2015).
//!
//! A finer tiling carries two fields: a direction, up to sixths of a turn, and each vertex's offset
//! from a lattice that runs in that direction. Both are smoothed from coarse to fine. Instant Meshes
//! would now extract a new mesh, which can break the topology. Here the carrier's vertices that have
//! the same lattice point are collapsed into one instead, by the same safe edits as ever.

mod hierarchy;
mod solve;
mod sweeps;
mod waves;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::DisjointSets;
use kiln_core::mesh::editor::TriangleEditor;

use self::hierarchy::Level;
use self::solve::Directions;
use super::NONE;
use super::edits::Care;
use super::tiling::{Tiling, Vertex};

/// The carrier's vertices for each of the result's. With 2, every lattice point has one near it.
const CARRIER_DENSITY: f32 = 2.0;

/// The rounds of repulsion that even the carrier out.
const CARRIER_ROUNDS: u32 = 8;

/// Two vertices have the same lattice point if their estimates of it are this close.
const SAME_POINT: f32 = 0.4;

/// How far the count may be from the one wanted. Each vertex added or removed is a flaw in the lattice.
const COUNT_SLACK: f32 = 0.018;

/// Flaws thin a lattice out, so it starts this much finer than a perfect one would have to be.
const USUAL_SCALE: f32 = 1.032;

const SETTLING_ROUNDS: u32 = 4;

/// The most scales of the lattice that are tried.
const TRIALS: u32 = 3;

pub(super) fn align<'a>(
    tiling: &mut Tiling<'a>,
    seed: u32,
    job: &Job,
    record: &mut dyn FnMut(&Tiling<'a>),
) -> Result<(), NodeError> {
    let (count, fixed) = (tiling.source.wanted_vertices, tiling.source.fixed_vertices);
    let carrier: usize = fixed + ((count - fixed) as f32 * CARRIER_DENSITY) as usize;
    job.limits().check_mesh(carrier as u64, 0)?;
    tiling.spacing = CARRIER_DENSITY.sqrt().recip();
    tiling.repel(carrier, seed, CARRIER_ROUNDS, job, record)?;
    tiling.compact();

    let directions = Directions::new(Level::hierarchy(tiling), seed, job)?;
    let slack: usize = (count as f32 * COUNT_SLACK) as usize;
    let (mut scale, mut best): (f32, (usize, Vec<Target>)) = (USUAL_SCALE, (usize::MAX, Vec::new()));
    for _ in 0..TRIALS {
        let targets: Vec<Target> = tiling.vertices.iter().zip(directions.offsets(scale, job)?).map(target).collect();
        let found: usize = count_points(tiling, &targets);
        if found.abs_diff(count) < best.0 {
            best = (found.abs_diff(count), targets);
        }
        if 3 * best.0 <= 2 * slack {
            break;
        }
        scale *= ((count - fixed) as f32 / found.saturating_sub(fixed).max(1) as f32).sqrt().clamp(0.9, 1.1);
    }
    let mut targets: Vec<Target> = best.1;
    tiling.spacing = 1.0;
    gather(tiling, &mut targets, count - slack);
    record(tiling);

    for _ in 0..2 {
        // Where a vertex would go does not depend on the others. Whether it may, does.
        let places: Vec<Option<Vertex>> = parallel::map(targets.len(), 1024, |vertex: usize| {
            (tiling.vertices[vertex].edge != NONE).then(|| tiling.moved(vertex as u32, targets[vertex].0))
        });
        for (vertex, moved) in (0..).zip(places).filter_map(|(vertex, moved)| Some((vertex, moved?))) {
            let after: f32 = tiling.least_agreement(vertex, &moved);
            if after >= 0.5 || after >= tiling.least_agreement(vertex, tiling.vertex(vertex)) {
                tiling.vertices[vertex as usize] = moved;
            }
        }
        tiling.legalize_all();
    }
    tiling.resize(tiling.vertex_count.clamp(count - slack, count + slack), job)?;
    tiling.compact();
    for _ in 0..SETTLING_ROUNDS {
        job.checkpoint(0.9)?;
        record(tiling);
        tiling.even_valences();
        tiling.move_all(|gap: f32| -gap / 6.0);
        tiling.legalize_all();
    }
    Ok(())
}

/// A vertex's estimate of its lattice point, and how much that counts.
type Target = (Vec3, f32);

/// An estimate from near the lattice point counts for more.
fn target((vertex, offset): (&Vertex, Vec3)) -> Target {
    (vertex.position - offset, libm::expf(-9.0 * offset.length_squared()))
}

/// The number of different lattice points that the vertices aim at.
fn count_points(tiling: &Tiling, targets: &[Target]) -> usize {
    let mut points = DisjointSets::new(targets.len());
    for [a, b] in tiling.all_edges().map(|edge| [tiling.from(edge), tiling.to(edge)].map(|end: u32| end as usize)) {
        if targets[a].0.distance(targets[b].0) < SAME_POINT {
            points.join(a, b);
        }
    }
    (0..targets.len()).filter(|&vertex| points.find(vertex) == vertex).count()
}

/// Collapses the edges whose ends aim at the same lattice point, surest first, down to `fewest` vertices.
fn gather(tiling: &mut Tiling, targets: &mut [Target], fewest: usize) {
    let ranked = |targets: &[Target], a: u32, b: u32| {
        let gap: f32 = targets[a as usize].0.distance(targets[b as usize].0);
        (gap < SAME_POINT).then_some(Reverse((gap.to_bits(), a, b)))
    };
    let mut pending: Vec<u32> = Vec::new();
    loop {
        let before: usize = tiling.vertex_count;
        let mut queue: BinaryHeap<Reverse<(u32, u32, u32)>> =
            tiling.all_edges().filter_map(|edge| ranked(targets, tiling.from(edge), tiling.to(edge))).collect();
        while let Some(Reverse((_, a, b))) = queue.pop().filter(|_| tiling.vertex_count > fewest) {
            let ((first, first_weight), (second, second_weight)) = (targets[a as usize], targets[b as usize]);
            // The vertex that is nearer the lattice point should be the one that stays.
            let is_nearer: bool =
                tiling.position(a).distance_squared(first) < tiling.position(b).distance_squared(second);
            (tiling.vertices[a as usize].is_seed, tiling.vertices[b as usize].is_seed) = (is_nearer, !is_nearer);
            if let Some(kept) = ranked(targets, a, b).and_then(|_| tiling.merge(a, b, Care::Shape)) {
                let weight: f32 = first_weight + second_weight;
                targets[kept as usize] = (first.lerp(second, second_weight / weight), weight);
                tiling.legalize_around(kept, &mut pending);
                queue.extend(tiling.spokes(kept).filter_map(|(neighbour, _)| ranked(targets, kept, neighbour)));
            }
        }
        if tiling.vertex_count == before {
            return;
        }
    }
}

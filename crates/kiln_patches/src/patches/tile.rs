//! Giving each triangle a patch whose edges match its neighbours'.
//!
//! Each vertex first gets a random type of corner. Triangles are then filled in breadth-first order,
//! each at random among what fits. With a set that
//! has every combination of edges, something always does. With another set, a triangle that nothing
//! fits takes the nearest fit and evicts the neighbour that it clashes with. The clash wanders over
//! the mesh like that until it meets another that cancels it.

use std::collections::{BTreeMap, VecDeque};

use bevy_math::Vec2;
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, random};
use kiln_core::mesh::{PolyMesh, Topology};
use rand::RngExt;

use super::PatchSet;
use super::edges::{EdgeType, Sides};
use super::set::CORNERS;

/// The evictions for each triangle after which a set is given up.
const PATIENCE: usize = 64;

/// A patch in one rotation.
#[derive(Clone, Copy)]
struct Placement {
    uvs: [Vec2; 3],
    sides: Sides,
    corners: [u8; 3],
    weight: f32,
}

/// The edge types that a triangle's neighbours ask of it.
type Demands = [Option<EdgeType>; 3];

/// The mesh with its selected faces as triangles that each have the UVs of a patch.
///
/// Other triangles that already show a patch of the set keep it, and the new ones match them.
pub fn tile(mesh: &PolyMesh, set: &PatchSet, seed: u32, job: &Job) -> Result<PolyMesh, NodeError> {
    let mut tiled: PolyMesh = mesh.triangulated(|face: usize| mesh.selection().has_face(face));
    let placements: Vec<Placement> = placements(set);
    if !placements.iter().any(|placement| placement.weight > 0.0) {
        return Err(NodeError::input("every patch of the set has a weight of 0"));
    }
    let chosen: Vec<Option<usize>> = Solver::new(&tiled, &placements, set.corner_types(), seed).solve(job)?;
    for face in tiled.selected_faces().collect::<Vec<usize>>() {
        let corners = tiled.topology().corners(face);
        tiled.uvs_mut(0)[corners].copy_from_slice(&placements[chosen[face].unwrap_or(0)].uvs);
    }
    Ok(tiled)
}

fn placements(set: &PatchSet) -> Vec<Placement> {
    let rotated = |(index, turn): (usize, usize)| {
        let (patch, order) = (&set.patches[index], [turn, (turn + 1) % 3, (turn + 2) % 3]);
        Placement {
            uvs: order.map(|at| set.atlas.uv(index, CORNERS[at])),
            sides: order.map(|at| patch.sides[at]),
            corners: order.map(|at| patch.corners[at]),
            weight: patch.weight,
        }
    };
    (0..set.patches.len()).flat_map(|index| (0..3).map(move |turn| (index, turn))).map(rotated).collect()
}

struct Solver<'a> {
    mesh: &'a PolyMesh,
    placements: &'a [Placement],
    chosen: Vec<Option<usize>>,
    /// The type of corner at each vertex.
    corners: Vec<u8>,
    /// For each set of demands and corners met so far, the placements that come nearest and their running weight.
    nearest: BTreeMap<(Demands, [u8; 3]), Vec<(usize, f32)>>,
    rng: Rng,
}

impl<'a> Solver<'a> {
    fn new(mesh: &'a PolyMesh, placements: &'a [Placement], corner_types: u8, seed: u32) -> Self {
        let shown = |face: usize| {
            let uvs: &[Vec2] =
                &mesh.uvs(0).filter(|_| !mesh.selection().has_face(face))?[mesh.topology().corners(face)];
            placements.iter().position(|placement| placement.uvs == uvs)
        };
        let chosen: Vec<Option<usize>> = (0..mesh.topology().face_count()).map(shown).collect();
        let mut rng: Rng = random::seeded(seed.into(), "patch corners");
        let mut corners: Vec<u8> = mesh.positions().iter().map(|_| rng.random_range(0..corner_types)).collect();
        for (face, kept) in chosen.iter().enumerate().filter_map(|(face, own)| Some((face, (*own)?))) {
            let known = mesh.topology().face_vertices(face).zip(placements[kept].corners);
            known.for_each(|(vertex, own)| corners[vertex] = own);
        }
        Self {
            mesh,
            placements,
            chosen,
            corners,
            nearest: BTreeMap::new(),
            rng: random::seeded(seed.into(), "patches"),
        }
    }

    /// The face across each side of a triangle, and which of its sides that is.
    fn neighbours(&self, face: usize) -> [Option<(usize, usize)>; 3] {
        let topology: &Topology = self.mesh.topology();
        let across = |twin: usize| (topology.face(twin), twin - topology.corners(topology.face(twin)).start);
        [0, 1, 2].map(|side: usize| topology.twin(topology.corners(face).start + side).map(across))
    }

    fn solve(mut self, job: &Job) -> Result<Vec<Option<usize>>, NodeError> {
        let is_open = |face: usize| self.mesh.selection().has_face(face);
        let mut queued: Vec<bool> = vec![false; self.chosen.len()];
        let mut misses: BTreeMap<Demands, usize> = BTreeMap::new();
        let mut patience: usize = PATIENCE * self.mesh.selected_faces().count() + 4096;
        for start in self.mesh.selected_faces() {
            let mut queue: VecDeque<usize> =
                (!std::mem::replace(&mut queued[start], true)).then_some(start).into_iter().collect();
            while let Some(face) = queue.pop_front() {
                let neighbours: [Option<(usize, usize)>; 3] = self.neighbours(face);
                let demands: Demands = neighbours.map(|across| {
                    across.and_then(|(other, side)| Some(self.placements[self.chosen[other]?].sides[side].mate()))
                });
                let placement: usize = self.draw(face, demands);
                self.chosen[face] = Some(placement);
                for (side, (other, _)) in (0..3).filter_map(|side| Some((side, neighbours[side]?))) {
                    if demands[side].is_some_and(|wanted| wanted != self.placements[placement].sides[side]) {
                        *misses.entry(demands).or_default() += 1;
                        patience = patience.checked_sub(1).ok_or_else(|| cannot_cover(&misses))?;
                        job.checkpoint(0.5)?;
                        // A neighbour that must stay sends this triangle back instead.
                        let evicted: usize = if is_open(other) { other } else { face };
                        queue.extend(self.chosen[evicted].take().map(|_| evicted));
                    } else if is_open(other) && !std::mem::replace(&mut queued[other], true) {
                        queue.push_back(other);
                    }
                }
            }
        }
        Ok(self.chosen)
    }

    /// A random placement among those that miss the fewest demands.
    fn draw(&mut self, face: usize, demands: Demands) -> usize {
        let topology: &Topology = self.mesh.topology();
        let corners: [u8; 3] =
            [0, 1, 2].map(|at: usize| self.corners[topology.vertex(topology.corners(face).start + at)]);
        let nearest: &Vec<(usize, f32)> = self.nearest.entry((demands, corners)).or_insert_with(|| {
            let usable =
                || self.placements.iter().enumerate().filter(|(_, own)| own.weight > 0.0 && own.corners == corners);
            let misses = |placement: &Placement| {
                (0..3).filter(|&side| demands[side].is_some_and(|wanted| wanted != placement.sides[side])).count()
            };
            let fewest: Option<usize> = usable().map(|(_, placement)| misses(placement)).min();
            let fits = usable().filter(|(_, placement)| Some(misses(placement)) == fewest);
            let mut total: f32 = 0.0;
            let running = |(index, placement): (usize, &Placement)| {
                total += placement.weight;
                (index, total)
            };
            fits.map(running).collect()
        });
        let target: f32 = self.rng.random::<f32>() * nearest[nearest.len() - 1].1;
        nearest[nearest.partition_point(|&(_, total)| total <= target).min(nearest.len() - 1)].0
    }
}

/// The error that names the combination of edges that was most often wanted in vain.
fn cannot_cover(misses: &BTreeMap<Demands, usize>) -> NodeError {
    let mut by_combination: BTreeMap<String, usize> = BTreeMap::new();
    for (demands, count) in misses {
        let spelt = |turn: usize| {
            (0..3)
                .map(|side| demands[(side + turn) % 3].map_or("?".to_owned(), |own| own.to_string()))
                .collect::<String>()
        };
        let name: String = (0..3).map(spelt).min_by_key(|name| name.replace('?', "~")).unwrap_or_default();
        *by_combination.entry(name).or_default() += count;
    }
    let name: String =
        by_combination.into_iter().max_by_key(|&(_, count)| count).map(|(name, _)| name).unwrap_or_default();
    NodeError::input(format!("the set cannot cover this mesh; it has no patch with the edges `{name}`"))
}

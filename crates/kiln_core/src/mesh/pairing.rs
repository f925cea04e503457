//! Choosing which half-edges become twins, among polygons that are not yet a manifold.
//!
//! An edge with one half-edge each way is simple. An edge is *crowded* if it has more: where solids
//! touch, where a fin stands on one, and all over a sheet that has a face for each side. There the
//! faces are sorted by their angle about the edge, and the two that enclose one wedge of solid are paired.

use std::f32::consts::TAU;

use bevy_math::Vec3;

use super::back_to_back::{BACK_TO_BACK, flatten_twisted_quads};
use super::{DisjointSets, PolyMesh, Topology, area_vector};

/// Faces about an edge that are within this many radians lie on each other.
const SAME_ANGLE: f32 = 0.01;

/// The twin of each half-edge, as far as it is settled.
pub(super) struct Pairing(Vec<Option<u32>>);

impl Pairing {
    /// No pairs among this many half-edges.
    pub fn new(corners: usize) -> Self {
        Self(vec![None; corners])
    }

    pub fn twin(&self, corner: usize) -> Option<usize> {
        self.0[corner].map(|twin: u32| twin as usize)
    }

    pub fn link(&mut self, a: usize, b: usize) {
        (self.0[a], self.0[b]) = (Some(b as u32), Some(a as u32));
    }

    /// Drops the two sides of a face that has collapsed into an edge, and pairs the faces beyond them.
    pub fn bridge(&mut self, sides: [usize; 2]) {
        let [a, b] = sides.map(|side: usize| self.0[side].take());
        for (outer, other) in [(a, b), (b, a)] {
            if let Some(outer) = outer.filter(|&outer: &u32| !sides.contains(&(outer as usize))) {
                self.0[outer as usize] = other;
            }
        }
    }

    /// The pairs among `kept`, numbered by their places in that list.
    pub fn renumbered(&self, kept: &[usize]) -> Self {
        let mut numbers: Vec<Option<u32>> = vec![None; self.0.len()];
        kept.iter().zip(0..).for_each(|(&corner, number)| numbers[corner] = Some(number));
        Self(kept.iter().map(|&corner| numbers[self.twin(corner)?]).collect())
    }

    /// Pairs the simple edges, and returns the half-edges of the crowded ones that have no twin yet.
    ///
    /// The two sides of a sheet are not joined along its border, where they would share a normal.
    pub fn pair_simple(&mut self, mesh: &PolyMesh) -> Vec<usize> {
        let topology: &Topology = mesh.topology();
        let is_crowded = |corner: usize| {
            let (from, to) = (topology.vertex(corner), topology.target(corner));
            topology.half_edges(from, to).nth(1).or_else(|| topology.half_edges(to, from).nth(1)).is_some()
        };
        let crowded: Vec<bool> = (0..topology.corner_count()).map(is_crowded).collect();
        // The normals of the faces that have a crowded edge.
        let mut normals: Vec<Option<Vec3>> = (0..topology.face_count())
            .map(|face| crowded[topology.corners(face)].contains(&true).then(|| mesh.face_normal(face)))
            .collect();
        flatten_twisted_quads(mesh, &mut normals);
        for corner in (0..crowded.len()).filter(|&corner| !crowded[corner]) {
            let opposite: Option<usize> = topology.half_edge(topology.target(corner), topology.vertex(corner));
            let Some(twin) = opposite.filter(|&twin| corner < twin && self.0[corner].or(self.0[twin]).is_none()) else {
                continue;
            };
            let both: Option<(Vec3, Vec3)> = normals[topology.face(corner)].zip(normals[topology.face(twin)]);
            if both.is_none_or(|(here, there)| here.dot(there) > BACK_TO_BACK) {
                self.link(corner, twin);
            }
        }
        (0..crowded.len()).filter(|&corner| crowded[corner] && self.0[corner].is_none()).collect()
    }

    /// Pairs the half-edges that [`pair_simple`](Self::pair_simple) left, those of closed parts first.
    pub fn pair_crowded(&mut self, mesh: &PolyMesh, mut crowded: Vec<usize>) {
        if crowded.is_empty() {
            return;
        }
        let topology: &Topology = mesh.topology();
        crowded.sort_by_key(|&corner| ends(topology, corner));
        let edges: Vec<&[usize]> = crowded.chunk_by(|&a, &b| ends(topology, a) == ends(topology, b)).collect();
        let mut normals: Vec<Option<Vec3>> = vec![None; topology.face_count()];
        let faces = crowded.iter().map(|&corner| topology.face(corner));
        faces.for_each(|face: usize| _ = normals[face].get_or_insert_with(|| mesh.face_normal(face)));
        flatten_twisted_quads(mesh, &mut normals);
        let normals: Vec<Vec3> = normals.into_iter().map(Option::unwrap_or_default).collect();
        let is_loose: Vec<bool> = self.loose_faces(mesh, &normals, &edges);
        for edge in edges {
            let around: Vec<usize> = sorted_around(mesh, &normals, edge);
            self.pair_wedges(topology, around.iter().copied().filter(|&corner| !is_loose[topology.face(corner)]));
            self.pair_wedges(topology, around.iter().copied());
        }
    }

    /// Matches half-edges that are in order about their edge, as brackets are matched.
    fn pair_wedges(&mut self, topology: &Topology, around: impl Iterator<Item = usize> + Clone) {
        let mut open: Vec<usize> = Vec::new();
        // A second turn closes the wedges that span the start.
        for (corner, is_first_turn) in around.clone().map(|own| (own, true)).chain(around.map(|own| (own, false))) {
            if self.0[corner].is_some() {
                continue;
            }
            if !runs_up(topology, corner) {
                open.extend(is_first_turn.then_some(corner));
            } else if let Some(twin) = open.pop() {
                self.link(corner, twin);
            }
        }
    }

    /// Whether each face belongs to a fin or a partition, and so to no closed part.
    ///
    /// A *patch* is a set of faces that the pairs so far connect. It is loose if it has a border, if each
    /// of its crowded edges is better balanced without it, or if at one of them it has only its own back to meet.
    fn loose_faces(&self, mesh: &PolyMesh, normals: &[Vec3], edges: &[&[usize]]) -> Vec<bool> {
        let topology: &Topology = mesh.topology();
        let mut patches = DisjointSets::new(topology.face_count());
        let mut is_border: Vec<bool> = self.0.iter().map(Option::is_none).collect();
        edges.iter().copied().flatten().for_each(|&corner| is_border[corner] = false);
        for (corner, twin) in (0..self.0.len()).filter_map(|corner| Some((corner, self.twin(corner)?))) {
            patches.join(topology.face(corner), topology.face(twin));
        }
        let mut is_loose: Vec<bool> = vec![false; topology.face_count()];
        let mut areas: Vec<f64> = vec![0.0; topology.face_count()];
        for face in 0..topology.face_count() {
            let patch: usize = patches.find(face);
            is_loose[patch] |= is_border[topology.corners(face)].contains(&true);
            areas[patch] +=
                f64::from(area_vector(topology.corners(face), |corner: usize| mesh.corner_position(corner)).length());
        }

        // Each crowded half-edge of a patch with no border, as that patch, its edge and its direction.
        let mut sides: Vec<(usize, usize, i32)> = Vec::new();
        let mut balances: Vec<i32> = vec![0; edges.len()];
        for (edge, &corner) in edges.iter().enumerate().flat_map(|(edge, all)| all.iter().map(move |own| (edge, own))) {
            let (patch, sign) = (patches.find(topology.face(corner)), if runs_up(topology, corner) { 1 } else { -1 });
            if !is_loose[patch] {
                sides.push((patch, edge, sign));
                balances[edge] += sign;
            }
        }
        sides.sort_by(|a, b| areas[a.0].total_cmp(&areas[b.0]).then(a.0.cmp(&b.0)));
        for patch in sides.chunk_by(|a, b| a.0 == b.0) {
            if patch.iter().all(|&(_, edge, sign)| balances[edge] * sign > 0) {
                patch.iter().for_each(|&(_, edge, sign)| balances[edge] -= sign);
                is_loose[patch[0].0] = true;
            }
        }
        let owners: Vec<usize> = (0..topology.face_count()).map(|face: usize| patches.find(face)).collect();
        sides.retain(|&(patch, ..)| !is_loose[patch]);
        sides.sort_unstable();

        // A sheet with a face for each side comes loose from its border inwards.
        let mut firm: Vec<usize> = vec![0; edges.len()];
        sides.iter().for_each(|&(_, edge, _)| firm[edge] += 1);
        let mut doubtful: Vec<usize> = (0..edges.len()).filter(|&edge| firm[edge] == 2).collect();
        while let Some(edge) = doubtful.pop() {
            let faces = edges[edge].iter().map(|&corner| topology.face(corner));
            let [a, b] = *faces.filter(|&face| !is_loose[owners[face]]).collect::<Vec<usize>>() else { continue };
            for patch in [owners[a], owners[b]].into_iter().filter(|_| normals[a].dot(normals[b]) <= BACK_TO_BACK) {
                let was_loose: bool = std::mem::replace(&mut is_loose[patch], true);
                let own = &sides[sides.partition_point(|side| side.0 < patch)..];
                for &(_, edge, _) in own.iter().take_while(|side| side.0 == patch && !was_loose) {
                    firm[edge] -= 1;
                    doubtful.extend((firm[edge] == 2).then_some(edge));
                }
            }
        }
        owners.into_iter().map(|patch: usize| is_loose[patch]).collect()
    }

    /// Gives each of two half-edges the other's twin.
    pub fn exchange(&mut self, a: usize, b: usize) {
        for (own, twin) in [(a, self.0[b].take()), (b, self.0[a].take())] {
            twin.into_iter().for_each(|twin: u32| self.link(own, twin as usize));
        }
    }
}

/// The lesser and the greater vertex of a half-edge.
fn ends(topology: &Topology, corner: usize) -> [usize; 2] {
    let (from, to) = (topology.vertex(corner), topology.target(corner));
    [from.min(to), from.max(to)]
}

/// Whether a half-edge runs to its greater vertex. Turning about the edge, such a face ends a wedge of solid.
fn runs_up(topology: &Topology, corner: usize) -> bool {
    topology.vertex(corner) < topology.target(corner)
}

/// The half-edges of one edge by the angle of their faces. Faces that lie on each other have air between them.
fn sorted_around(mesh: &PolyMesh, normals: &[Vec3], edge: &[usize]) -> Vec<usize> {
    let topology: &Topology = mesh.topology();
    let [low, high] = ends(topology, edge[0]).map(|vertex: usize| mesh.positions[vertex]);
    let axis: Vec3 = (high - low).normalize_or(Vec3::Z);
    let (right, up) = axis.any_orthonormal_pair();
    let angle = |&corner: &usize| {
        let inward: Vec3 = normals[topology.face(corner)].cross(if runs_up(topology, corner) { axis } else { -axis });
        (libm::atan2f(inward.dot(up), inward.dot(right)), corner)
    };
    let mut around: Vec<(f32, usize)> = edge.iter().map(angle).collect();
    around.sort_by(|a, b| a.0.total_cmp(&b.0));

    // Start after the widest gap, so that the faces that lie on each other stay together.
    let gap = |from: f32, to: f32| (to - from).rem_euclid(TAU);
    let before = |index: usize| gap(around[(index + around.len() - 1) % around.len()].0, around[index].0);
    let start: usize = (0..around.len()).max_by(|&a, &b| before(a).total_cmp(&before(b))).unwrap_or(0);
    around.rotate_left(start);
    for coincident in around.chunk_by_mut(|a, b| gap(a.0, b.0) < SAME_ANGLE) {
        // Copies of one solid nest like brackets.
        coincident.sort_by_key(|&(_, own)| if runs_up(topology, own) { -(own as i64) - 1 } else { own as i64 });
    }
    around.into_iter().map(|(_, corner)| corner).collect()
}

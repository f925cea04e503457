//! Turning any set of polygons into a manifold.
//!
//! Faces are cut into simple loops, their half-edges are [paired](super::pairing), and each fan of
//! faces gets a vertex of its own. No pair of a closed part is ever undone, so it stays closed.

use bevy_math::Vec3;

use super::normals::area_vector;
use super::pairing::Pairing;
use super::{DisjointSets, MeshEdit, PolyMesh, Topology};

impl PolyMesh {
    /// The same surface with every non-manifold edge and vertex split apart.
    #[doc(hidden)]
    pub fn into_manifold(self) -> Self {
        if self.validate_topology().is_ok() {
            return self;
        }
        let own: Vec<usize> = (0..self.positions.len()).collect();
        let whole: Self = self.with_keyholes_divided(&own);
        whole.stitched(&own, Pairing::new(whole.topology.corner_count()))
    }

    /// The manifold in which each vertex is replaced by its leader. Faces that were neighbours stay so.
    #[doc(hidden)]
    pub fn merged(&self, leaders: &[usize]) -> Self {
        let topology: &Topology = &self.topology;
        let mut edit = MeshEdit::in_place(self);
        for face in 0..topology.face_count() {
            edit.face(face, topology.corners(face).map(|corner| (leaders[topology.vertex(corner)], corner)));
        }
        let plain: Self = edit.finish_unchecked();
        if plain.validate_topology().is_ok() {
            return plain;
        }
        let whole: Self = self.with_keyholes_divided(leaders);
        let mut neighbours = Pairing::new(whole.topology.corner_count());
        neighbours.pair_simple(&whole);
        whole.stitched(leaders, neighbours)
    }

    /// Divides into triangles each face whose outline runs in to a hole and out again.
    fn with_keyholes_divided(&self, leaders: &[usize]) -> Self {
        let topology: &Topology = &self.topology;
        let mut loops = Loops::new(topology, leaders);
        let mut has_hole = |face: usize| {
            // A hole in a face takes six corners at least.
            let normal: Option<Vec3> = (topology.corners(face).len() >= 6).then(|| self.face_normal(face));
            normal.is_some_and(|normal: Vec3| {
                let mut is_reversed: bool = false;
                loops.visit(face, |corners: &[usize]| {
                    let position = |index: usize| self.corner_position(corners[index]);
                    is_reversed |= area_vector(0..corners.len(), position).dot(normal) < 0.0;
                });
                is_reversed
            })
        };
        let keyholes: Vec<bool> = (0..topology.face_count()).map(&mut has_hole).collect();
        if !keyholes.contains(&true) {
            return self.clone();
        }
        let mut edit = MeshEdit::in_place(self);
        let mut triangles: Vec<[u32; 3]> = Vec::new();
        for (face, &is_keyhole) in keyholes.iter().enumerate() {
            if !is_keyhole {
                edit.keep_face(face);
                continue;
            }
            self.push_triangles(face, &mut triangles);
            for triangle in triangles.drain(..) {
                edit.face(face, triangle.map(|corner: u32| (topology.vertex(corner as usize), corner as usize)));
            }
        }
        edit.finish_whole()
    }

    fn stitched(&self, leaders: &[usize], pairing: Pairing) -> Self {
        let (simple, mut pairing) = self.with_simple_faces(leaders, pairing);
        let crowded: Vec<usize> = pairing.pair_simple(&simple);
        pairing.pair_crowded(&simple, crowded);
        let mut mesh: Self = simple.with_one_fan_per_vertex(&pairing);
        // Two sheets can share an edge and still be one fan at both of its ends.
        if mesh.topology.repeated_half_edge().is_some() {
            mesh.part_open_repeats(&mut pairing);
            mesh = mesh.with_one_fan_per_vertex(&pairing);
        }
        if mesh.topology.repeated_half_edge().is_some() { mesh.with_repeats_halved(&pairing) } else { mesh }
    }

    /// Cuts each face into loops that visit no leader twice, and drops those with no area.
    fn with_simple_faces(&self, leaders: &[usize], mut pairing: Pairing) -> (Self, Pairing) {
        let topology: &Topology = &self.topology;
        let (mut edit, mut loops) = (MeshEdit::in_place(self), Loops::new(topology, leaders));
        let mut kept: Vec<usize> = Vec::with_capacity(topology.corner_count());
        for face in 0..topology.face_count() {
            loops.visit(face, |corners: &[usize]| match *corners {
                [] | [_] => {}
                [there, back] => pairing.bridge([there, back]),
                _ => {
                    edit.face(face, corners.iter().map(|&corner| (leaders[topology.vertex(corner)], corner)));
                    kept.extend(corners);
                }
            });
        }
        (edit.finish_unchecked(), pairing.renumbered(&kept))
    }

    /// Gives each fan of faces around a vertex a vertex of its own.
    pub(super) fn with_one_fan_per_vertex(&self, pairing: &Pairing) -> Self {
        let topology: &Topology = &self.topology;
        let mut fans = DisjointSets::new(topology.corner_count());
        for (corner, twin) in (0..topology.corner_count()).filter_map(|corner| Some((corner, pairing.twin(corner)?))) {
            fans.join(corner, topology.next(twin));
        }
        let mut edit = MeshEdit::in_place(self);
        let mut taken: Vec<bool> = vec![false; topology.vertex_count()];
        let mut vertices: Vec<usize> = Vec::with_capacity(topology.corner_count());
        for corner in 0..topology.corner_count() {
            let (vertex, first) = (topology.vertex(corner), fans.find(corner));
            vertices.push(if first < corner {
                vertices[first]
            } else if std::mem::replace(&mut taken[vertex], true) {
                edit.copy_vertex(vertex)
            } else {
                vertex
            });
        }
        for face in 0..topology.face_count() {
            edit.face(face, topology.corners(face).map(|corner| (vertices[corner], corner)));
        }
        edit.finish_unchecked()
    }

    /// Pairs repeated half-edges the other way, which parts the fans at their ends, unless that would change a solid.
    fn part_open_repeats(&self, pairing: &mut Pairing) {
        let (topology, corners) = (&self.topology, 0..self.topology.corner_count());
        let mut parts: DisjointSets = topology.parts();
        let mut is_open: Vec<bool> = vec![false; topology.vertex_count()];
        for border in corners.clone().filter(|&corner| pairing.twin(corner).is_none()) {
            is_open[parts.find(topology.vertex(border))] = true;
        }
        let mut is_parted: Vec<bool> = vec![false; topology.vertex_count()];
        for corner in corners {
            let (from, to) = (topology.vertex(corner), topology.target(corner));
            let first: Option<usize> = topology.half_edge(from, to).filter(|&first| first != corner);
            if let Some(first) = first.filter(|_| is_open[parts.find(from)] && !is_parted[from] && !is_parted[to]) {
                pairing.exchange(first, corner);
                (is_parted[from], is_parted[to]) = (true, true);
            }
        }
    }

    /// Puts a vertex in the middle of each edge that repeats a half-edge of an earlier one.
    fn with_repeats_halved(&self, pairing: &Pairing) -> Self {
        let topology: &Topology = &self.topology;
        let mut edit = MeshEdit::in_place(self);
        // The vertex and the source in the middle of each half-edge.
        let mut middles: Vec<Option<(usize, usize)>> = vec![None; topology.corner_count()];
        for corner in 0..topology.corner_count() {
            let (from, to) = (topology.vertex(corner), topology.target(corner));
            if middles[corner].is_none() && topology.half_edge(from, to) != Some(corner) {
                let weight: f32 = self.selection.weight(from).midpoint(self.selection.weight(to));
                let middle: usize = edit.vertex(self.positions[from].midpoint(self.positions[to]), weight);
                for half in [corner].into_iter().chain(pairing.twin(corner)) {
                    middles[half] = Some((middle, edit.blend([(half, 0.5), (topology.next(half), 0.5)])));
                }
            }
        }
        for face in 0..topology.face_count() {
            let with_middle = |corner: usize| [(topology.vertex(corner), corner)].into_iter().chain(middles[corner]);
            edit.face(face, topology.corners(face).flat_map(with_middle));
        }
        edit.finish_unchecked()
    }
}

/// Finds the loops in the outlines of faces that come to one leader more than once.
struct Loops<'a> {
    topology: &'a Topology,
    leaders: &'a [usize],
    /// The corners of the loops that are still open, and the place of each leader among them.
    path: Vec<usize>,
    depths: Vec<Option<usize>>,
}

impl<'a> Loops<'a> {
    fn new(topology: &'a Topology, leaders: &'a [usize]) -> Self {
        Self { topology, leaders, path: Vec::new(), depths: vec![None; leaders.len()] }
    }

    /// Calls `take` with the half-edges of each loop of a face. Every half-edge is in just one.
    fn visit(&mut self, face: usize, mut take: impl FnMut(&[usize])) {
        let Self { topology, leaders, path, depths } = self;
        let (corners, leader) = (topology.corners(face), |corner: usize| leaders[topology.vertex(corner)]);
        // Returning to the first corner closes the last loop.
        for corner in corners.clone().chain(corners.take(1)) {
            if let Some(depth) = depths[leader(corner)] {
                take(&path[depth..]);
                path.drain(depth..).for_each(|closed: usize| depths[leader(closed)] = None);
            }
            depths[leader(corner)] = Some(path.len());
            path.push(corner);
        }
        path.drain(..).for_each(|open: usize| depths[leader(open)] = None);
    }
}

//! Dividing faces into triangles.

use std::collections::HashSet;
use std::ops::Range;

use bevy::math::{DVec2, Vec3};

use super::ears::clip_ears;
use super::planar::{self, PlaneFrame};
use super::{MeshEdit, PolyMesh, Topology};
use crate::base::parallel;

/// The faces that one thread divides at a time.
const RUN: usize = 4096;

impl PolyMesh {
    /// The corners of every triangle, face by face. A face of `n` corners gives `n - 2`.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let topology: &Topology = &self.topology;
        let before = |face: usize| topology.arrays()[0][face] as usize - 2 * face;
        let mut triangles: Vec<[u32; 3]> = vec![[0; 3]; topology.triangle_count()];
        let mut rest: &mut [[u32; 3]] = &mut triangles;
        let mut runs: Vec<(Range<usize>, &mut [[u32; 3]])> = Vec::new();
        for first in (0..topology.face_count()).step_by(RUN) {
            let faces: Range<usize> = first..(first + RUN).min(topology.face_count());
            runs.extend(rest.split_off_mut(..before(faces.end) - before(first)).map(|room| (faces, room)));
        }
        parallel::for_chunks(&mut runs, 1, |_, runs: &mut [(Range<usize>, &mut [[u32; 3]])]| {
            for (faces, room) in runs {
                let mut found: Vec<[u32; 3]> = Vec::with_capacity(room.len());
                faces.for_each(|face: usize| self.push_triangles(face, &mut found));
                room.copy_from_slice(&found);
            }
        });
        triangles
    }

    /// The mesh with each face for which `wanted` holds divided into triangles.
    pub(crate) fn triangulated(&self, wanted: impl Fn(usize) -> bool) -> Self {
        let topology: &Topology = &self.topology;
        let divided = |face: usize| topology.corners(face).len() > 3 && wanted(face);
        if !(0..topology.face_count()).any(divided) {
            return self.clone();
        }
        if (0..topology.face_count()).all(|face: usize| topology.corners(face).len() == 3 || wanted(face))
            && let Some(whole) = self.as_triangles()
        {
            return whole;
        }
        let mut edit = MeshEdit::in_place(self);
        let mut claimed: HashSet<(usize, usize)> = HashSet::new();
        let mut triangles: Vec<[u32; 3]> = Vec::new();
        let mut pieces: Vec<[(usize, usize); 3]> = Vec::new();
        for face in 0..topology.face_count() {
            if !divided(face) {
                edit.keep_face(face);
                continue;
            }
            triangles.clear();
            self.push_triangles(face, &mut triangles);
            let with_vertex = |corner: u32| (topology.vertex(corner as usize), corner as usize);
            pieces.extend(triangles.iter().map(|corners| corners.map(with_vertex)));
            for (a, b) in diagonals(&triangles, topology.corners(face)) {
                if is_taken(topology, face, [a, b].map(|corner| topology.vertex(corner)), &mut claimed) {
                    self.halve_diagonal(&mut edit, &mut pieces, a, b);
                }
            }
            for piece in pieces.drain(..) {
                edit.face(face, piece);
            }
        }
        edit.finish_unchecked()
    }

    /// The mesh of its [`triangles`](Self::triangles), unless a diagonal joins vertices that are already joined.
    fn as_triangles(&self) -> Option<Self> {
        let (topology, triangles) = (self.topology(), self.triangles());
        let vertex = |corner: u32| topology.vertex(corner as usize) as u32;
        let vertices: Vec<[u32; 3]> = parallel::map_plain(triangles.len(), 4 * RUN, |index: usize| {
            let [a, b, c] = triangles[index];
            [vertex(a), vertex(b), vertex(c)]
        });
        let mut edit = MeshEdit::in_place(self);
        edit.start_with(
            (0..topology.face_count()).map(|face| (face, topology.corners(face).len() - 2)),
            vertices,
            triangles,
        );
        edit.finish_if(|topology: &Topology| topology.repeated_half_edge().is_none())
    }

    /// Puts a vertex in the middle of the diagonal between corners `a` and `b`.
    fn halve_diagonal(&self, edit: &mut MeshEdit, pieces: &mut Vec<[(usize, usize); 3]>, a: usize, b: usize) {
        let weight = |corner: usize| self.selection.weight(self.topology.vertex(corner));
        let position: Vec3 = self.corner_position(a).midpoint(self.corner_position(b));
        let middle = (edit.vertex(position, weight(a).midpoint(weight(b))), edit.blend([(a, 0.5), (b, 0.5)]));
        for index in 0..pieces.len() {
            let slot_of = |corner: usize| pieces[index].iter().position(|&(_, source)| source == corner);
            if let (Some(first), Some(second)) = (slot_of(a), slot_of(b)) {
                let mut other: [(usize, usize); 3] = pieces[index];
                (pieces[index][first], other[second]) = (middle, middle);
                pieces.push(other);
            }
        }
    }

    /// Appends the triangles of one face, which may be concave, not planar, or touch itself.
    pub(crate) fn push_triangles(&self, face: usize, triangles: &mut impl Extend<[u32; 3]>) {
        let corners: Range<usize> = self.topology.corners(face);
        let (first, count) = (corners.start as u32, corners.len() as u32);
        match count {
            3 => triangles.extend([[first, first + 1, first + 2]]),
            4 => {
                let at = |offset: usize| self.corner_position(corners.start + offset);
                let apex: u32 = quad_apex([at(0), at(1), at(2), at(3)]);
                let corner = |offset: u32| first + (apex + offset) % 4;
                triangles.extend([[corner(0), corner(1), corner(2)], [corner(0), corner(2), corner(3)]]);
            }
            _ => match self.divide_polygon(face) {
                Some(found) => triangles.extend(found.iter().map(|triangle| triangle.map(|i| first + i as u32))),
                None => triangles.extend((1..count - 1).map(|i: u32| [first, first + i, first + i + 1])),
            },
        }
    }

    /// The triangles of a face seen along its normal, as offsets from its first corner; `None` if it
    /// crosses itself in that view.
    fn divide_polygon(&self, face: usize) -> Option<Vec<[usize; 3]>> {
        let corners: Range<usize> = self.topology.corners(face);
        let frame = PlaneFrame::new(self.corner_position(corners.start), self.face_normal(face))?;
        let outline: Vec<DVec2> = corners.map(|corner: usize| frame.flatten(self.corner_position(corner))).collect();
        planar::divide_simple(&outline).or_else(|| clip_ears(&outline))
    }
}

/// The corner, 0 or 1, where a quad's diagonal starts: the inner one if the quad is concave, and
/// otherwise the shorter.
#[inline]
fn quad_apex([a, b, c, d]: [Vec3; 4]) -> u32 {
    let unfolded = |from: Vec3, left: Vec3, to: Vec3, right: Vec3| {
        (left - from).cross(to - from).dot((to - from).cross(right - from)) > 0.0
    };
    match (unfolded(a, b, c, d), unfolded(b, c, d, a)) {
        (true, false) => 0,
        (false, true) => 1,
        // The margin keeps rounding from choosing between equal diagonals.
        _ => u32::from(b.distance_squared(d) < 0.999 * a.distance_squared(c)),
    }
}

/// The pairs of corners that a face's triangles join across its inside, each once.
fn diagonals(triangles: &[[u32; 3]], corners: Range<usize>) -> impl Iterator<Item = (usize, usize)> + '_ {
    (triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]))
        .map(|(from, to)| (from as usize, to as usize))
        .filter(move |&(from, to)| from + 1 < to && to - from + 1 < corners.len())
}

/// Whether the ends of a diagonal of `face` are already joined, by an edge or by another face's
/// diagonal. Otherwise claims the pair, if another face could want it too.
fn is_taken(topology: &Topology, face: usize, mut ends: [usize; 2], claimed: &mut HashSet<(usize, usize)>) -> bool {
    ends.sort_by_key(|&vertex| topology.corners_at(vertex).len());
    let [a, b] = ends;
    let may_hold_b = |other: usize| topology.corners(other).len() > 8 || topology.face_vertices(other).any(|v| v == b);
    let contested: bool =
        topology.corners_at(a).map(|corner| topology.face(corner)).any(|f| f != face && may_hold_b(f));
    contested
        && (topology.half_edge(a, b).or(topology.half_edge(b, a)).is_some() || !claimed.insert((a.min(b), a.max(b))))
}

//! Dividing faces into triangles.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use bevy_math::{DVec2, Vec3, Vec4, Vec4Swizzles};

use super::ears::clip_ears;
use super::lineage::{Blends, Lineage};
use super::planar::PlaneFrame;
use super::{MeshEdit, PolyMesh, Topology, planar};
use crate::base::parallel;

impl PolyMesh {
    /// The corners of every triangle, face by face. A face of `n` corners gives `n - 2`.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let topology: &Topology = &self.topology;
        let mut triangles: Vec<[u32; 3]> = vec![[0; 3]; topology.triangle_count()];
        let (ends, faces) = topology.face_runs();
        let divide = |run: usize, room: &mut [[u32; 3]]| {
            let mut room = Room(room.iter_mut());
            faces(run).for_each(|face: usize| self.push_triangles(face, &mut room));
        };
        parallel::for_runs(&mut triangles, ends.map(|end: usize| topology.start(end) - 2 * end), divide);
        triangles
    }

    /// The mesh with each face for which `wanted` holds divided into triangles.
    #[doc(hidden)]
    pub fn triangulated(&self, wanted: impl Fn(usize) -> bool) -> Self {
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
        let old: &Topology = &self.topology;
        let is_large: bool = old.corner_count() > 50_000;
        let (mesh, is_safe) = parallel::join(is_large, || self.divided(&self.triangles()), || old.has_free_diagonals());
        (is_safe || mesh.topology.repeated_half_edge().is_none()).then_some(mesh)
    }

    /// The mesh with these triangles of its corners. Its vertices stay, and so share all that they have.
    fn divided(&self, triangles: &[[u32; 3]]) -> Self {
        let (old, sources): (&Topology, &[u32]) = (&self.topology, triangles.as_flattened());
        let vertices: &[u32] = old.arrays()[1];
        let vertices: Vec<u32> =
            parallel::map_plain(sources.len(), 65_536, |own: usize| vertices[sources[own] as usize]);
        let starts: Vec<u32> = (0..triangles.len() as u32 + 1).map(|face: u32| 3 * face).collect();
        let topology = Arc::new(Topology::new(old.vertex_count(), starts, vertices));
        let mut likes: Vec<u32> = vec![0; triangles.len()];
        for face in 0..old.face_count() {
            let (first, end) = (old.start(face) - 2 * face, old.start(face + 1) - 2 * (face + 1));
            (likes[first], likes[end - 1]) = (face as u32, face as u32);
            if end - first > 2 {
                likes[first..end].fill(face as u32);
            }
        }
        let lineage = Lineage { old, new: &topology, sources, blends: &Blends::default(), likes: &likes, kept: None };
        let of_faces =
            |values: &[u32]| parallel::map_plain(likes.len(), 65_536, |face| values[likes[face] as usize]).into();
        Self {
            positions: self.positions.clone(),
            attributes: lineage.carry(&self.attributes),
            shading: self.shading.carried(&lineage),
            normals_current: self.normals_current,
            smooth_groups: of_faces(&self.smooth_groups),
            material_slots: of_faces(&self.material_slots),
            selection: self.selection.divided(&lineage),
            topology: topology.clone(),
        }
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
    #[inline]
    #[doc(hidden)]
    pub fn push_triangles(&self, face: usize, triangles: &mut impl Extend<[u32; 3]>) {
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
            _ => triangles.extend(self.polygon_triangles(face)),
        }
    }

    #[inline(never)]
    fn polygon_triangles(&self, face: usize) -> Vec<[u32; 3]> {
        let corners: Range<usize> = self.topology.corners(face);
        let (first, count) = (corners.start as u32, corners.len() as u32);
        match self.divide_polygon(face) {
            Some(found) => found.iter().map(|triangle| triangle.map(|i| first + i as u32)).collect(),
            None => (1..count - 1).map(|i: u32| [first, first + i, first + i + 1]).collect(),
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

/// Places for triangles, which are filled in order.
struct Room<'a>(std::slice::IterMut<'a, [u32; 3]>);

impl Extend<[u32; 3]> for Room<'_> {
    #[inline]
    fn extend<I: IntoIterator<Item = [u32; 3]>>(&mut self, triangles: I) {
        triangles.into_iter().for_each(|own: [u32; 3]| self.0.next().into_iter().for_each(|place| *place = own));
    }
}

/// The corner, 0 or 1, where a quad's diagonal starts: the inner one if the quad is concave, and
/// otherwise the shorter.
#[inline(always)]
fn quad_apex([a, b, c, d]: [Vec3; 4]) -> u32 {
    // Each lane is the half of the quad that is cut off at one corner: at `b` and `d`, then at `c` and `a`.
    let lanes = |a: f32, b: f32, c: f32, d: f32| {
        let from = Vec4::new(a, a, b, b);
        (Vec4::new(b, c, c, d) - from, Vec4::new(c, d, d, a) - from)
    };
    let (x, y, z) = (lanes(a.x, b.x, c.x, d.x), lanes(a.y, b.y, c.y, d.y), lanes(a.z, b.z, c.z, d.z));
    let normals: [Vec4; 3] = [y.0 * z.1 - y.1 * z.0, z.0 * x.1 - z.1 * x.0, x.0 * y.1 - x.1 * y.0];
    let agreement: Vec4 =
        normals[0] * normals[0].yxwz() + normals[1] * normals[1].yxwz() + normals[2] * normals[2].yxwz();
    let (squares, first, second) = (x.1 * x.1 + y.1 * y.1 + z.1 * z.1, agreement.x > 0.0, agreement.z > 0.0);
    // The margin keeps rounding from choosing between equal diagonals.
    u32::from(if first == second { squares.z < 0.999 * squares.x } else { second })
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

//! Making faces retreat from some of their edges, which leaves room for a bevel or an inset.
//!
//! The mesh is cut open along those edges. Around each vertex, the faces between two cuts form a *sector*, and get
//! points of their own that move away from the cuts. [`advance`] moves them without folding any face.

mod advance;
mod sectors;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::editor::{NONE, Triangles};
use kiln_core::mesh::{Foot, MeshEdit, PolyMesh, Topology, Walker};
use smallvec::SmallVec;

use self::advance::Front;
use self::sectors::Layout;

/// An edge that bends by more than this many radians, 25 degrees, is a crease. Points slide along it.
const CREASE: f32 = 0.436;

/// A corner of a new face: its vertex, and an old corner on the same side of any seam.
pub(super) type Corner = (usize, usize);
pub(super) type Outline = SmallVec<[Corner; 4]>;

/// A mesh whose faces have retreated. The edit has their points, and no faces yet.
pub(super) struct Margin<'a> {
    pub edit: MeshEdit<'a>,
    /// What is left of the old faces, each with the old face that it is like.
    pub faces: Vec<(usize, Outline)>,
    /// Whether every point has gone all its way, and none has run into anything.
    pub is_intact: bool,
    mesh: &'a PolyMesh,
    layout: Layout,
    /// For each point, the vertex that it has become.
    leaders: Vec<u32>,
    walker: Walker<'a>,
    /// For each old corner, the first of those at its vertex that no seam parts from it.
    wedges: Vec<u32>,
    sources: Sources,
}

impl<'a> Margin<'a> {
    /// Each half-edge's face retreats from it by its width. Where there is no room for that, it goes less far, and
    /// if it `is_even`, so do the other faces at that vertex.
    pub fn new(mesh: &'a PolyMesh, widths: &[f32], is_even: bool, job: &Job) -> Result<Self, NodeError> {
        let topology: &Topology = mesh.topology();
        let normals: Vec<Vec3> = (0..topology.face_count()).map(|face: usize| mesh.face_normal(face)).collect();
        let is_cut = |edge: usize| widths[edge] > 0.0 || topology.twin(edge).is_some_and(|twin| widths[twin] > 0.0);
        let is_crease = |edge: usize| mesh.bend(edge).abs() > CREASE;
        let jumps: Vec<bool> = mesh.jumps();
        let is_seam = |edge: usize| jumps[edge] || topology.twin(edge).is_some_and(|twin: usize| jumps[twin]);
        let lines: Vec<bool> = (0..jumps.len()).map(|edge| is_cut(edge) || is_seam(edge) || is_crease(edge)).collect();
        let walker = Walker::new(mesh, Triangles::of(mesh, |edge: usize| lines[edge]));
        let layout = Layout::new(&sectors::Cuts {
            mesh,
            normals: &normals,
            widths,
            is_cut: &is_cut,
            is_crease: &is_crease,
            walker: &walker,
        });

        let mut front = Front::new(mesh, &layout, &normals, &lines);
        let is_intact: bool = front.advance(is_even.then_some(&layout), job)?;
        let mut edit = MeshEdit::in_place(mesh);
        for (point, own) in layout.points.iter().enumerate().skip(topology.vertex_count()) {
            edit.vertex(front.end_of(point), mesh.selection().weight(own.vertex as usize));
        }
        let leaders: Vec<u32> = front.leaders(&layout);
        let wedges: Vec<u32> = topology.fans(|edge: usize, _| !lines[edge]).into_firsts();
        Ok(Self {
            edit,
            faces: front.faces(&leaders),
            mesh,
            layout,
            leaders,
            walker,
            wedges,
            sources: Sources::default(),
            is_intact,
        })
    }

    /// The vertex at which the edge that leaves an old corner now starts.
    pub fn leaving(&self, corner: usize) -> usize {
        self.leaders[self.layout.ends[corner][0] as usize] as usize
    }

    /// The vertex at which the edge that arrives at an old corner now ends.
    pub fn arriving(&self, corner: usize) -> usize {
        self.leaders[self.layout.ends[corner][1] as usize] as usize
    }

    /// The old vertex that a point comes from.
    pub fn origin(&self, point: usize) -> usize {
        self.layout.points[point].vertex as usize
    }

    /// How far the points of an old corner have been carried by others that they ran into.
    pub fn drift(&mut self, corner: usize, is_leaving: bool) -> Vec3 {
        let point = self.layout.ends[corner][usize::from(!is_leaving)] as usize;
        let (own, leader) = (self.layout.points[point], self.leaders[point] as usize);
        let planned: Vec3 = self.mesh.positions()[own.vertex as usize] + own.step;
        if leader == point { Vec3::ZERO } else { self.edit.positions_mut()[leader] - planned }
    }

    /// The old corners around a vertex, anticlockwise, if it is on a cut.
    pub fn fan(&self, vertex: usize) -> &[u32] {
        self.layout.fan(vertex)
    }

    /// Adds a face of the corners that differ from the one before, if those are three or more. Returns its number, and
    /// calls `keep` with what comes with each of them.
    pub fn face<T: Copy>(&mut self, like: usize, corners: &[(Corner, T)], mut keep: impl FnMut(T)) -> Option<usize> {
        let before = corners.last().into_iter().chain(corners);
        let distinct = corners.iter().zip(before).filter(|(own, before)| own.0.0 != before.0.0).map(|(own, _)| *own);
        distinct.clone().nth(2)?;
        let (topology, wedges, sources) = (self.mesh.topology(), &self.wedges, &mut self.sources);
        let sourced = distinct.map(|((vertex, corner), extra)| {
            keep(extra);
            let is_old: bool = vertex == topology.vertex(corner);
            (vertex, if is_old { corner } else { topology.corner_count() + sources.number(vertex, wedges[corner]) })
        });
        Some(self.edit.face(like, sourced))
    }

    /// The mesh, which may still need repair. Each new corner takes the attributes of the nearest place on the old surface.
    pub fn finish(self) -> PolyMesh {
        let Self { mut edit, walker, sources, .. } = self;
        let positions: &[Vec3] = edit.positions_mut();
        let feet: Vec<Foot> = parallel::map(sources.wanted.len(), 2048, |index: usize| {
            let [vertex, wedge, _] = sources.wanted[index];
            walker.walk(wedge as usize, positions[vertex as usize])
        });
        feet.iter().for_each(|foot: &Foot| _ = edit.blend(foot.terms()));
        edit.finish_unchecked()
    }
}

/// The places on the old surface that are still to be found, numbered as the edit will number its blends.
#[derive(Default)]
struct Sources {
    /// A vertex, the wedge from which the search starts, and the one before for that vertex.
    wanted: Vec<[u32; 3]>,
    /// The last for each vertex.
    latest: Vec<u32>,
}

impl Sources {
    fn number(&mut self, vertex: usize, wedge: u32) -> usize {
        self.latest.resize(self.latest.len().max(vertex + 1), NONE);
        let earlier = |&own: &u32| self.wanted.get(own as usize).map(|own| own[2]);
        let mut known = std::iter::successors(Some(self.latest[vertex]), earlier).take(8).filter(|&own| own != NONE);
        known.find(|&own| self.wanted[own as usize][1] == wedge).unwrap_or_else(|| {
            self.wanted.push([vertex as u32, wedge, self.latest[vertex]]);
            self.latest[vertex] = self.wanted.len() as u32 - 1;
            self.latest[vertex]
        }) as usize
    }
}

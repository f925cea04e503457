//! Finding the borders that are the holes of another border's plug.

use bevy_math::{DVec2, Vec3};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::planar::PlaneFrame;
use kiln_core::mesh::{BoxTree, PolyMesh, Topology, area_vector, polygon_normal};

/// A hole may lie this far off the plane of the border around it, as a share of that border's diagonal.
const OFF_PLANE: f32 = 0.08;

/// The planes of two nested borders agree to this cosine at least.
const PARALLEL: f32 = 0.8;

/// The most borders that are tried as the one around another. More come only from heaps of copies.
const MOST_TRIED: usize = 256;

/// A border, seen as the face that would close it.
pub(super) struct Border {
    /// Its half-edges, in the order in which that face meets their starts.
    pub edges: Vec<usize>,
    pub normal: Vec3,
    pub center: Vec3,
    area: f32,
    /// How far from its plane a hole of it may lie.
    slack: f32,
    /// How much further in front a hole may lie whose wall its plug would cut through.
    rise: f32,
    bounds: (Vec3, Vec3),
    /// The mean normal of the faces along it.
    facing: Vec3,
    /// The mean direction in which those faces leave it.
    leaving: Vec3,
}

impl Border {
    pub fn new(mesh: &PolyMesh, mut edges: Vec<usize>) -> Self {
        let topology: &Topology = mesh.topology();
        edges.reverse();
        let position = |index: usize| mesh.corner_position(edges[index]);
        let points = || (0..edges.len()).map(position);
        let (normal, center) = (polygon_normal(0..edges.len(), position), points().sum::<Vec3>() / edges.len() as f32);
        let (low, high) = math::bounds(points()).unwrap_or_default();
        let unevenness: f32 = points().map(|point: Vec3| (point - center).dot(normal).abs()).fold(0.0, f32::max);

        let (mut facing, mut leaving, mut length) = (Vec3::ZERO, Vec3::ZERO, f32::MIN_POSITIVE);
        for &edge in &edges {
            let side: Vec3 = mesh.corner_position(topology.next(edge)) - mesh.corner_position(edge);
            let normal: Vec3 = mesh.face_normal(topology.face(edge));
            (facing, leaving) = (facing + normal * side.length(), leaving + normal.cross(side));
            length += side.length();
        }
        Self {
            normal,
            center,
            area: area_vector(0..edges.len(), position).length(),
            slack: unevenness + OFF_PLANE * low.distance(high),
            rise: low.distance(high),
            bounds: (low, high),
            facing: facing / length,
            leaving: leaving / length,
            edges,
        }
    }

    pub fn outline(&self, mesh: &PolyMesh, frame: &PlaneFrame) -> Vec<DVec2> {
        self.edges.iter().map(|&edge| frame.flatten(mesh.corner_position(edge))).collect()
    }

    /// Whether the space between this border and a smaller one is a gap in the surface.
    ///
    /// It is if both are the rims of walls that go the same way, or if the surface lies flat around the gap.
    /// Between the borders of a washer or a lampshade there is surface already.
    fn leaves_gap_to(&self, inner: &Self) -> bool {
        let [own, other] = [self, inner].map(|border: &Self| border.leaving.dot(self.normal));
        let has_walls: bool = own * other > 0.0 && own.abs().min(other.abs()) > 0.05;
        let lies_flat: bool = self.facing.dot(self.normal).min(inner.facing.dot(self.normal)) > 0.9;
        inner.normal.dot(self.normal) < -PARALLEL && (has_walls || lies_flat)
    }

    /// Whether a smaller border lies near this one's plane, and mostly inside it.
    fn surrounds(&self, mesh: &PolyMesh, inner: &Self) -> bool {
        let Some(frame) = PlaneFrame::new(self.center, self.normal) else { return false };
        let rise: f32 = if inner.leaving.dot(self.normal) < -0.5 { self.rise } else { 0.0 };
        if !(-self.slack..=self.slack + rise).contains(&(inner.center - self.center).dot(self.normal)) {
            return false;
        }
        // The middles of a few edges stand for the rest. Their ends might touch this border.
        let middle =
            |&edge: &usize| mesh.corner_position(edge).midpoint(mesh.corner_position(mesh.topology().next(edge)));
        let probes = inner.edges.iter().step_by(inner.edges.len().div_ceil(3)).map(middle);
        let outline: Vec<DVec2> = self.outline(mesh, &frame);
        probes.filter(|&probe: &Vec3| contains(&outline, frame.flatten(probe))).count() >= 2
    }
}

/// The borders in groups, each a border followed by the holes of its plug.
pub(super) fn nest<'a>(mesh: &PolyMesh, borders: &'a [Border], job: &Job) -> Result<Vec<Vec<&'a Border>>, NodeError> {
    let reach = |&Border { bounds: (low, high), slack, rise, normal, .. }: &Border| {
        (low.min(low + normal * rise) - slack, high.max(high + normal * rise) + slack)
    };
    let tree = BoxTree::new(borders.iter().map(reach));
    let mut by_area: Vec<usize> = (0..borders.len()).collect();
    by_area.sort_by(|&a, &b| borders[b].area.total_cmp(&borders[a].area));
    let mut groups: Vec<Vec<&Border>> = borders.iter().map(|border: &Border| vec![border]).collect();
    for (done, &index) in by_area.iter().enumerate() {
        job.checkpoint(done as f32 / borders.len() as f32)?;
        let inner: &Border = &borders[index];
        let is_around = |&outer: &usize| {
            let outer: &Border = &borders[outer];
            outer.area > inner.area && outer.leaves_gap_to(inner) && outer.surrounds(mesh, inner)
        };
        let around = tree.within(inner.center, inner.center).take(MOST_TRIED).filter(is_around);
        let nearest: Option<usize> =
            around.min_by(|&a, &b| borders[a].area.total_cmp(&borders[b].area).then(a.cmp(&b)));
        // What lies in a hole is an island, with a plug of its own.
        if let Some(outer) = nearest.filter(|&outer: &usize| !groups[outer].is_empty()) {
            groups[index].clear();
            groups[outer].push(inner);
        }
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}

/// Whether a ray from a point crosses an outline an odd number of times.
fn contains(outline: &[DVec2], point: DVec2) -> bool {
    let crosses = |(&from, &to): (&DVec2, &DVec2)| {
        (from.y > point.y) != (to.y > point.y) && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
    };
    outline.iter().zip(outline.iter().cycle().skip(1)).filter(|&side| crosses(side)).count() % 2 == 1
}

//! The points that take the place of a vertex on a cut, and where each is headed.

use bevy_math::Vec3;
use kiln_core::mesh::{Foot, PolyMesh, Topology, Walker};
use smallvec::SmallVec;

/// An edge that a point moves away from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// The unit direction into its face, at right angles to it.
    pub inward: Vec3,
    pub width: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// The old vertex at which it starts.
    pub vertex: u32,
    /// All the way that it is to go.
    pub step: Vec3,
    /// The cuts that leave it and that arrive at it, if nothing else decides its step.
    pub sides: Option<[Side; 2]>,
    /// Whether its whole sector stays, so that it can be the old vertex again.
    pub is_still: bool,
}

pub(super) struct Cuts<'a> {
    pub mesh: &'a PolyMesh,
    /// Of each face.
    pub normals: &'a [Vec3],
    pub widths: &'a [f32],
    pub is_cut: &'a dyn Fn(usize) -> bool,
    pub is_crease: &'a dyn Fn(usize) -> bool,
    pub walker: &'a Walker<'a>,
}

pub(super) struct Layout {
    /// The old vertices come first.
    pub points: Vec<Point>,
    /// For each corner, the points at which its edges leave and arrive. Most corners have one for both.
    pub ends: Vec<[u32; 2]>,
    /// The corners around each vertex that is on a cut, and where each vertex's start.
    fans: Vec<u32>,
    fan_starts: Vec<u32>,
}

/// The step that takes a point away from two sides by their widths. A knife's edge gets ten times those at most.
pub(super) fn mitre([a, b]: [Side; 2]) -> Vec3 {
    let cosine: f32 = a.inward.dot(b.inward).max(-0.98);
    if cosine > 0.9 || a.width == b.width {
        return (a.inward + b.inward) * (a.width.midpoint(b.width) / (1.0 + cosine));
    }
    (a.inward * (a.width - cosine * b.width) + b.inward * (b.width - cosine * a.width)) / (1.0 - cosine * cosine)
}

impl Layout {
    pub fn new(cuts: &Cuts) -> Self {
        let topology: &Topology = cuts.mesh.topology();
        let old = |vertex: u32| Point { vertex, step: Vec3::ZERO, sides: None, is_still: false };
        let mut layout = Self {
            points: (0..topology.vertex_count() as u32).map(old).collect(),
            ends: (0..topology.corner_count()).map(|corner: usize| [topology.vertex(corner) as u32; 2]).collect(),
            fans: Vec::new(),
            fan_starts: vec![0],
        };
        for vertex in 0..topology.vertex_count() {
            let corners = topology.corners_at(vertex);
            if corners.clone().any(|own: usize| (cuts.is_cut)(own) || (cuts.is_cut)(topology.previous(own))) {
                let border: Option<usize> = corners.clone().find(|&own| topology.twin(own).is_none());
                let first: Option<usize> = border.or_else(|| corners.clone().find(|&own| (cuts.is_cut)(own)));
                let turned = std::iter::successors(first, |&own: &usize| topology.twin(topology.previous(own)));
                let fan: SmallVec<[usize; 8]> = turned.take(corners.len()).collect();
                fan.chunk_by(|_, &later: &usize| !(cuts.is_cut)(later))
                    .for_each(|sector| layout.add_sector(cuts, sector));
                layout.fans.extend(fan.iter().map(|&corner: &usize| corner as u32));
            }
            layout.fan_starts.push(layout.fans.len() as u32);
        }
        layout
    }

    pub fn fan(&self, vertex: usize) -> &[u32] {
        &self.fans[self.fan_starts[vertex] as usize..self.fan_starts[vertex + 1] as usize]
    }

    /// All the points that start at the same vertex as one.
    pub fn siblings(&self, point: u32) -> impl Iterator<Item = u32> {
        self.fan(self.points[point as usize].vertex as usize)
            .iter()
            .flat_map(|&corner: &u32| self.ends[corner as usize])
    }

    /// Spoke `i` of a sector is the edge that leaves its corner `i`. The last spoke arrives at its last corner.
    fn add_sector(&mut self, cuts: &Cuts, corners: &[usize]) {
        let (mesh, topology, last) = (cuts.mesh, cuts.mesh.topology(), corners.len());
        let (vertex, center) = (topology.vertex(corners[0]) as u32, mesh.corner_position(corners[0]));
        let edges: [usize; 2] = [corners[0], topology.previous(corners[last - 1])];
        let spoke = |index: usize| {
            let end: usize = corners.get(index).map_or(edges[1], |&corner: &usize| topology.next(corner));
            (mesh.corner_position(end) - center).normalize_or_zero()
        };
        let normal = |end: usize| cuts.normals[topology.face(edges[end])];
        let inward: [Vec3; 2] = [normal(0).cross(spoke(0)), spoke(last).cross(normal(1))].map(Vec3::normalize_or_zero);
        let sides: [Side; 2] = [0, 1].map(|end: usize| Side { inward: inward[end], width: cuts.widths[edges[end]] });
        let is_rail = |&index: &usize| match index {
            _ if index == 0 || index == last => !(cuts.is_cut)(edges[index / last]),
            _ => (cuts.is_crease)(corners[index]),
        };
        let rails: SmallVec<[usize; 4]> = (0..=last).filter(is_rail).collect();

        let moving = |step: Vec3| Point { vertex, step, sides: None, is_still: false };
        // A cut that ends on a smooth surface narrows to nothing.
        let is_still: bool =
            sides.iter().all(|own| own.width == 0.0) || (rails.is_empty() && topology.twin(edges[0]) == Some(edges[1]));
        let stops: SmallVec<[(usize, Point); 4]> = match (&rails[..], is_still) {
            (_, true) => [(0, Point { is_still, ..moving(Vec3::ZERO) })].into_iter().collect(),
            ([], _) => {
                let step: Vec3 = mitre(sides);
                let foot: Foot = cuts.walker.walk(corners[last / 2], center + step);
                let is_off: bool = foot.is_below && foot.position.distance(center + step) > 0.01 * step.length();
                let step: Vec3 = if is_off { foot.position - center } else { step };
                [(0, Point { sides: Some(sides), ..moving(step) })].into_iter().collect()
            }
            (rails, _) => {
                slides(rails, last, sides, spoke).into_iter().map(|(index, step)| (index, moving(step))).collect()
            }
        };
        self.share_out(corners, &stops);
    }

    /// Gives each corner the point of the nearest stop. Halfway between two stops, a corner gets both.
    fn share_out(&mut self, corners: &[usize], stops: &[(usize, Point)]) {
        let mut numbered: SmallVec<[(usize, u32); 4]> = SmallVec::new();
        for (index, &(spoke, point)) in stops.iter().enumerate() {
            if index == 0 || stops[index - 1].1.step != point.step {
                self.points.push(point);
            }
            numbered.push((spoke, self.points.len() as u32 - 1));
        }
        let mut stop: usize = 0;
        let mut at = |spoke: usize| {
            while numbered.get(stop + 1).is_some_and(|next| 2 * spoke > numbered[stop].0 + next.0) {
                stop += 1;
            }
            numbered[stop].1
        };
        corners.iter().enumerate().for_each(|(index, &corner)| self.ends[corner] = [at(index), at(index + 1)]);
    }
}

/// The spokes that get a point, with its step, in a sector that has creases or borders for *rails*.
///
/// The rail next to a cut is slid along until it is far enough from that. If it leads away at too wide an angle, it stays,
/// and the cut gets a point of its own.
fn slides(
    rails: &[usize],
    last: usize,
    sides: [Side; 2],
    spoke: impl Fn(usize) -> Vec3,
) -> SmallVec<[(usize, Vec3); 4]> {
    let nearest: [usize; 2] = [rails[0], rails[rails.len() - 1]];
    let demands: [Option<f32>; 2] = [0, 1].map(|end: usize| {
        let (rail, Side { inward, width }) = (spoke(nearest[end]), sides[end]);
        let least: f32 = if rail.dot(spoke(end * last)) > 0.0 { 0.02 } else { 0.25 };
        (width > 0.0 && inward.dot(rail) > least).then(|| width / inward.dot(rail))
    });
    let own = |end: usize| {
        (demands[end].is_none() && sides[end].width > 0.0).then(|| (end * last, sides[end].inward * sides[end].width))
    };
    let slid = |&rail: &usize| {
        let asked = [0, 1].into_iter().filter(|&end| nearest[end] == rail).filter_map(|end: usize| demands[end]);
        (rail, spoke(rail) * asked.reduce(f32::midpoint).unwrap_or(0.0))
    };
    own(0).into_iter().chain(rails.iter().map(slid)).chain(own(1)).collect()
}

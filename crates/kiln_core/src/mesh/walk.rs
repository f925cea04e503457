//! Finding a point of a surface by walking to it, which never crosses a seam.

use bevy_math::Vec3;

use super::editor::{NONE, TriangleEditor, Triangles, next};
use super::{Attribute, Domain, PolyMesh, Topology};
use crate::base::parallel;

/// A walk ends after this many steps that bring it no nearer.
const PATIENCE: u32 = 12;

/// A point in a triangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Foot {
    pub corners: [u32; 3],
    /// The share of each corner.
    pub shares: Vec3,
    pub position: Vec3,
    /// Whether the point that was looked for lies straight above it.
    pub is_below: bool,
}

impl Foot {
    /// The point of a triangle that is nearest to `point`, and the shares of `point` itself, which may be below 0.
    #[inline]
    pub fn on(mesh: &PolyMesh, corners: [u32; 3], point: Vec3) -> (Self, Vec3) {
        let position = |at: usize| mesh.corner_position(corners[at] as usize);
        let ends: [Vec3; 3] = [position(0), position(1), position(2)];
        let (a, b, c) = (ends[0] - point, ends[1] - point, ends[2] - point);
        let normal: Vec3 = (b - a).cross(c - a);
        let areas = Vec3::new(b.cross(c).dot(normal), c.cross(a).dot(normal), a.cross(b).dot(normal));
        let free: Vec3 = Some(areas / areas.element_sum()).filter(|own| own.is_finite()).unwrap_or(Vec3::NEG_ONE);
        let at = |shares: Vec3| ends[0] + (ends[1] - ends[0]) * shares.y + (ends[2] - ends[0]) * shares.z;
        let on_side = |side: usize| {
            let (from, step) = (ends[side], ends[(side + 1) % 3] - ends[side]);
            let along: f32 = ((point - from).dot(step) / step.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
            let shares: Vec3 = Vec3::AXES[side].lerp(Vec3::AXES[(side + 1) % 3], along);
            (at(shares).distance_squared(point), shares)
        };
        let is_below: bool = free.min_element() >= -1e-5;
        let shares: Vec3 = match is_below {
            true => free.max(Vec3::ZERO),
            false => {
                (0..3)
                    .filter(|&side| free[(side + 2) % 3] < 0.0)
                    .map(on_side)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .unwrap_or_default()
                    .1
            }
        };
        (Self { corners, shares, position: at(shares), is_below }, free)
    }

    /// The corners with their shares, as [`MeshEdit::blend`](super::MeshEdit::blend) takes them.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f32)> + Clone + use<> {
        self.corners
            .map(|corner: u32| corner as usize)
            .into_iter()
            .zip(self.shares.to_array())
            .filter(|own| own.1 > 0.0)
    }
}

/// Walks over a mesh, and stops at the features of its triangles.
pub struct Walker<'a> {
    mesh: &'a PolyMesh,
    triangles: Triangles,
    /// The first half-edge of a triangle at each corner.
    starts: Vec<u32>,
}

impl<'a> Walker<'a> {
    pub fn new(mesh: &'a PolyMesh, triangles: Triangles) -> Self {
        let mut starts: Vec<u32> = vec![0; mesh.topology.corner_count()];
        (0..).zip(&triangles.edges).for_each(|(edge, half)| starts[half.tag as usize] = edge - edge % 3);
        Self { mesh, triangles, starts }
    }

    /// The nearest place to `point` that a walk from a corner finds.
    pub fn walk(&self, corner: usize, point: Vec3) -> Foot {
        let (mut first, mut entry, mut patience): (u32, u32, u32) = (self.starts[corner], NONE, PATIENCE);
        let mut best: Option<(f32, Foot)> = None;
        loop {
            let halves = &self.triangles.edges[first as usize..][..3];
            let corners: [u32; 3] = [halves[0].tag, halves[1].tag, halves[2].tag];
            let (foot, shares) = Foot::on(self.mesh, corners, point);
            let gap: f32 = foot.position.distance_squared(point);
            let (least, nearest): (f32, Foot) = match best {
                Some(known) if known.0 <= gap || gap.is_nan() => known,
                _ => (gap, foot),
            };
            patience = if best.is_none_or(|known| least < known.0) { PATIENCE } else { patience - 1 };
            best = Some((least, nearest));
            let exits = (0..3).map(|at: usize| (shares[at], next(first + at as u32)));
            let open = exits.filter(|&(share, edge)| share < 0.0 && edge != entry && !self.triangles.is_feature(edge));
            match open.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| !foot.is_below && patience > 0) {
                Some((_, exit)) => entry = self.triangles.twin(exit),
                None => return nearest,
            }
            first = entry - entry % 3;
        }
    }
}

impl PolyMesh {
    /// For each half-edge, whether the material or an attribute of the corners, such as a UV, jumps across it
    /// at its start.
    #[doc(hidden)]
    pub fn jumps(&self) -> Vec<bool> {
        let topology: &Topology = &self.topology;
        let on_corners: Vec<&Attribute> =
            self.attributes.iter().map(|(_, own)| own).filter(|own| own.domain() == Domain::Corner).collect();
        let jumps = |a: usize, b: usize| on_corners.iter().any(|own| !own.at(a).abs_diff_eq(own.at(b), 1e-5));
        let slot = |corner: usize| self.material_slots[topology.face(corner)];
        parallel::map(topology.corner_count(), 16_384, |edge: usize| {
            topology.twin(edge).is_some_and(|twin: usize| slot(edge) != slot(twin) || jumps(edge, topology.next(twin)))
        })
    }
}

//! Joining vertices that lie close together.

use bevy::math::{DVec3, I64Vec3, U64Vec3, Vec3};
use bevy::platform::collections::HashMap;

use super::{MeshEdit, PolyMesh, Topology};
use crate::base::math;

/// Exporters compute the two sides of a seam separately, so they differ in their last bits.
/// This is the gap to close, as a share of the mesh's diagonal.
const SEAM_GAP: f64 = 2e-7;

const KEY_FACTORS: U64Vec3 = U64Vec3::new(0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f, 0x1656_67b1_9e37_79f9);

impl PolyMesh {
    /// The same surface with split vertices joined.
    pub(super) fn welded(&self) -> Self {
        let topology: &Topology = &self.topology;
        let used = (0..topology.corner_count()).map(|corner| self.corner_position(corner));
        let diagonal: f64 = math::bounds(used).map_or(0.0, |(low, high)| low.as_dvec3().distance(high.as_dvec3()));
        let leaders: Vec<usize> = cluster(&self.positions, diagonal * SEAM_GAP, |_| true);
        let mut edit = MeshEdit::in_place(self);
        for face in 0..topology.face_count() {
            edit.face(face, topology.corners(face).map(|corner| (leaders[topology.vertex(corner)], corner)));
        }
        edit.finish_repaired()
    }
}

/// For each point, the earliest cluster leader within `reach` of it, or else itself.
///
/// Leaders are more than `reach` apart, so clusters do not chain and a grid cell holds only a few.
pub(crate) fn cluster(points: &[Vec3], reach: f64, takes_part: impl Fn(usize) -> bool) -> Vec<usize> {
    let farthest: f32 = points.iter().map(|point| point.abs().max_element()).fold(1e-30, f32::max);
    // Cells are wider than the reach, so that most points look at only one or two of them.
    let cell_size: f64 = (4.0 * reach).max(f64::from(farthest) * 1e-12);
    let cell = |point: DVec3| (point / cell_size).round().as_i64vec3();
    // Cells with the same key share a list, which costs only a comparison.
    let key = |cell: I64Vec3| {
        (cell.as_u64vec3().wrapping_mul(KEY_FACTORS).to_array().into_iter().fold(0, u64::wrapping_add) >> 32) as u32
    };
    let mut newest_in_cell: HashMap<u32, u32> = HashMap::with_capacity(points.len());
    let mut older: Vec<Option<u32>> = vec![None; points.len()];
    let mut leaders: Vec<usize> = (0..points.len()).collect();
    for index in (0..points.len()).filter(|&index| takes_part(index)) {
        let point: DVec3 = points[index].as_dvec3();
        let (low, high) = (cell(point - reach), cell(point + reach));
        let nearest: Option<usize> = (low.x..=high.x)
            .flat_map(|x| (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| I64Vec3::new(x, y, z))))
            .flat_map(|cell| {
                std::iter::successors(newest_in_cell.get(&key(cell)).copied(), |&leader| older[leader as usize])
            })
            .map(|leader: u32| leader as usize)
            .filter(|&leader| points[leader].as_dvec3().distance(point) <= reach)
            .min();
        match nearest {
            Some(leader) => leaders[index] = leader,
            None => older[index] = newest_in_cell.insert(key(cell(point)), index as u32),
        }
    }
    leaders
}

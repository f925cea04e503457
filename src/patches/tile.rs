//! Giving each triangle its patch.

use bevy::math::Vec2;
use rand::RngExt;

use super::PatchSet;
use crate::base::random::{self, Rng};
use crate::mesh::PolyMesh;

/// The mesh as triangles, each with the UVs of a random patch in a random rotation.
pub(crate) fn tile(mesh: &PolyMesh, set: &PatchSet, seed: u32) -> PolyMesh {
    let mut tiled: PolyMesh = mesh.triangulated(|_| true);
    let mut rng: Rng = random::seeded(seed.into(), "patches");
    for triangle in tiled.uvs_mut(0).chunks_exact_mut(3) {
        let patch: &[Vec2; 3] = &set.patches[rng.random_range(0..set.patches.len() as u32) as usize];
        triangle.copy_from_slice(patch);
        triangle.rotate_left(rng.random_range(0..3_u32) as usize);
    }
    tiled
}

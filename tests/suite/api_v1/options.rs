//! The `modify`, `patches`, `retile` and `shapes` modules, which hold the types of nodes' fields and values.

use std::fmt::Debug;

use bevy::prelude::*;
use bevy_kiln::modify::{LatticeMove, Projection, Subdivision};
use bevy_kiln::patches::{PatchSet, Side};
use bevy_kiln::retile::Attachment;
use bevy_kiln::shapes::PlatonicSolid;

options!(Projection: Planar, Spherical, Cylindrical, Cube);
options!(Subdivision: Linear, Butterfly, CatmullClark);
options!(Side: Front, Back, Both);
options!(PlatonicSolid: Tetrahedron, Cube, Octahedron, Dodecahedron, Icosahedron);
implements!(Projection, Subdivision, Side, PlatonicSolid: Copy + Eq);
implements!(PatchSet, Attachment: Clone + Debug);
implements!(PatchSet: std::panic::UnwindSafe + std::panic::RefUnwindSafe);

#[test]
fn a_lattice_move_keeps_its_defaults() {
    declared!(LatticeMove { point: UVec3 = UVec3::ZERO, offset: Vec3 = Vec3::ZERO });
}

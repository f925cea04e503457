//! The five regular solids.

use bevy_math::{Vec2, Vec3};
use bevy_reflect::Reflect;
use kiln_core::mesh::{MeshBuilder, PolyMesh};

const GOLDEN: f32 = 1.618_034;

/// A solid whose faces are all the same regular polygon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::shapes::platonic"]
pub enum PlatonicSolid {
    /// 4 triangles.
    Tetrahedron,
    /// 6 squares.
    Cube,
    /// 8 triangles.
    Octahedron,
    /// 12 pentagons.
    Dodecahedron,
    /// 20 triangles.
    #[default]
    Icosahedron,
}

/// A solid with its vertices at `radius`. Each face is flat and shows the middle of the texture.
///
/// The faces of each solid point at the vertices of its dual, so no table of faces is needed.
pub fn platonic(solid: PlatonicSolid, radius: f32) -> PolyMesh {
    let (cube, octahedron) = (orbit(Vec3::ONE), orbit(Vec3::X));
    let tetrahedron = |sign: f32| cube.iter().copied().filter(|corner| corner.element_product() == sign).collect();
    let icosahedron: Vec<Vec3> = orbit(Vec3::new(0.0, 1.0, GOLDEN));
    let dodecahedron: Vec<Vec3> = [orbit(Vec3::ONE), orbit(Vec3::new(0.0, GOLDEN, 1.0 / GOLDEN))].concat();
    let (vertices, normals): (Vec<Vec3>, Vec<Vec3>) = match solid {
        PlatonicSolid::Tetrahedron => (tetrahedron(1.0), tetrahedron(-1.0)),
        PlatonicSolid::Cube => (cube, octahedron),
        PlatonicSolid::Octahedron => (octahedron, cube),
        PlatonicSolid::Dodecahedron => (dodecahedron, icosahedron),
        PlatonicSolid::Icosahedron => (icosahedron, dodecahedron),
    };

    let mut builder = MeshBuilder::default();
    builder.smooth_group = PolyMesh::FLAT;
    builder.positions = vertices.iter().map(|vertex| vertex.normalize() * radius).collect();
    for normal in normals.into_iter().map(Vec3::normalize) {
        let reach: f32 = vertices.iter().map(|vertex| vertex.dot(normal)).fold(0.0, f32::max);
        let own: Vec<usize> = (0..vertices.len()).filter(|&index| vertices[index].dot(normal) > reach - 0.01).collect();
        let spoke = |index: usize| vertices[index].reject_from_normalized(normal).normalize();
        let (up, right) = (spoke(own[0]), spoke(own[0]).cross(normal));
        let mut corners: Vec<(usize, Vec2)> =
            own.iter().map(|&index| (index, Vec2::new(spoke(index).dot(right), spoke(index).dot(up)))).collect();
        corners.sort_by(|(_, a), (_, b)| libm::atan2f(a.y, a.x).total_cmp(&libm::atan2f(b.y, b.x)));
        builder.textured_face(corners.into_iter().map(|(index, at)| (index, 0.5 + at * Vec2::new(0.5, -0.5))));
    }
    builder.build_unchecked()
}

/// The distinct points that changing the signs and cycling the axes of `point` gives.
fn orbit(point: Vec3) -> Vec<Vec3> {
    let mut points: Vec<Vec3> = Vec::new();
    for (turn, signs) in (0..3).flat_map(|turn: usize| (0..8).map(move |signs: u8| (turn, signs))) {
        let part = |axis: usize| {
            if signs >> axis & 1 == 0 { point[(axis + turn) % 3] } else { 0.0 - point[(axis + turn) % 3] }
        };
        let image = Vec3::from_array([0, 1, 2].map(part));
        points.extend((!points.contains(&image)).then_some(image));
    }
    points
}

//! The convex hull of a mesh.

use std::collections::HashMap;

use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::mesh::{MeshBuilder, MeshEdit, PolyMesh, Selection};
use manifold_rust::linalg;
use manifold_rust::manifold::Manifold;

/// The hull of some points, as flat triangles.
pub fn hull_of(points: &[Vec3]) -> Result<PolyMesh, NodeError> {
    let hull = Manifold::hull(&Vec::from_iter(
        points.iter().map(|own| linalg::Vec3::new(own.x.into(), own.y.into(), own.z.into())),
    ));
    let mut builder = MeshBuilder::default();
    builder.smooth_group = PolyMesh::FLAT;
    builder.positions =
        hull.as_impl().vert_pos.iter().map(|own| Vec3::new(own.x as f32, own.y as f32, own.z as f32)).collect();
    hull.as_impl()
        .halfedge
        .chunks_exact(3)
        .for_each(|own| builder.face(own.iter().map(|half| half.start_vert as usize)));
    if !points.is_empty() && hull.volume() <= 1e-9 * hull.surface_area() * hull.surface_area().sqrt() {
        return Err(NodeError::input(
            "the points lie in one plane, so their hull has no volume; `Thicken` a flat mesh first",
        ));
    }
    Ok(builder.build()?)
}

/// The hull of the vertices, which keep their attributes. It has no UVs.
pub fn convex_hull(mesh: &PolyMesh) -> Result<PolyMesh, NodeError> {
    let hull: PolyMesh = hull_of(mesh.positions())?;
    let bits = |point: Vec3| (point + 0.0).to_array().map(f32::to_bits);
    let mut olds: HashMap<[u32; 3], usize> = hull.positions().iter().map(|&own: &Vec3| (bits(own), 0)).collect();
    mesh.positions().iter().enumerate().for_each(|(vertex, &at)| _ = olds.get_mut(&bits(at)).map(|own| *own = vertex));

    let (mut edit, corners): (MeshEdit, Vec<u32>) = (MeshEdit::new(mesh), mesh.topology().first_corners());
    for face in 0..hull.topology().face_count() {
        let old = |corner: usize| olds[&bits(hull.corner_position(corner))];
        let own = hull.topology().corners(face).map(old).map(|vertex: usize| (vertex, corners[vertex] as usize));
        let like: usize = mesh.topology().face(corners[old(3 * face)] as usize);
        let face: usize = edit.face(like, own);
        edit.set_smooth_group(face, PolyMesh::FLAT);
    }
    let mut result: PolyMesh = edit.finish_repaired();
    result.clear_normals();
    result.clear_uvs();
    result.set_selection(Selection::ALL);
    Ok(result)
}

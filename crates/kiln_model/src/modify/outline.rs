//! The meshes that draw a line around a silhouette.

use bevy_math::Vec3;
use kiln_core::mesh::{ChannelKind, Domain, MeshBuilder, PolyMesh, Topology};

/// The faces whose material slot has an outline, pushed out by its `width` and turned inside out.
///
/// Drawn with back faces culled, that shows only around the silhouette. It keeps the attributes that are not channels.
pub fn outline_shell(mesh: &PolyMesh, width: &dyn Fn(u32) -> Option<f32>) -> PolyMesh {
    let topology: &Topology = mesh.topology();
    let outlined = || (0..topology.face_count()).filter_map(|face| Some((face, width(mesh.material_slots()[face])?)));
    if outlined().next().is_none() {
        return PolyMesh::default();
    }
    let normals: Vec<Vec3> = mesh.vertex_normals();
    let mut builder = MeshBuilder::default();
    builder.positions = mesh.positions().to_vec();
    builder.weights =
        vec![outlined().flat_map(|(face, _)| topology.corners_reversed(face)).map(|own| own as f32).collect()];
    for (face, width) in outlined() {
        topology
            .face_vertices(face)
            .for_each(|vertex| builder.positions[vertex] = mesh.positions()[vertex] + normals[vertex] * width);
        builder.material_slot = mesh.material_slots()[face];
        builder.face(topology.corners_reversed(face).map(|corner| topology.vertex(corner)));
    }
    let mut shell: PolyMesh = builder.build().unwrap_or_default();
    let sources: Vec<f32> = shell.weights(0).unwrap_or_default().to_vec();
    shell.remove_attribute("weights");
    for (name, own) in mesh.attributes().iter().filter(|(name, _)| ChannelKind::of(name).is_none()) {
        let source = |corner: usize| Some(sources[corner] as usize);
        shell.set_attribute(name, mesh.convert(own, Domain::Corner).picked(Domain::Corner, sources.len(), source));
    }
    shell
}

/// A band of that width around those faces as they are seen along Z, behind all of them.
///
/// This is for 2D, where no face is culled and a mesh may be flat.
pub fn outline_band(mesh: &PolyMesh, width: &dyn Fn(u32) -> Option<f32>) -> PolyMesh {
    let topology: &Topology = mesh.topology();
    let facing: Vec<f32> = (0..topology.face_count()).map(|face: usize| mesh.face_normal(face).z).collect();
    let width_at = |edge: usize| width(mesh.material_slots()[topology.face(edge)]);
    let side = |edge: usize| facing[topology.face(edge)] > 0.0;
    // An edge between a front and a back has both on one side of it, and the front answers for it.
    let is_silhouette = |&edge: &usize| match topology.twin(edge).filter(|&twin| width_at(twin).is_some()) {
        Some(twin) => side(edge) && !side(twin),
        None => facing[topology.face(edge)] != 0.0,
    };
    let outward = |edge: usize| {
        let along: Vec3 = mesh.corner_position(topology.next(edge)) - mesh.corner_position(edge);
        along.cross(if side(edge) { Vec3::Z } else { Vec3::NEG_Z }).normalize_or_zero()
    };
    let edges: Vec<(usize, f32)> =
        (0..topology.corner_count()).filter(is_silhouette).filter_map(|edge| Some((edge, width_at(edge)?))).collect();
    let mut bisectors: Vec<Vec3> = vec![Vec3::ZERO; topology.vertex_count()];
    for &(edge, _) in &edges {
        [topology.vertex(edge), topology.target(edge)]
            .into_iter()
            .for_each(|end: usize| bisectors[end] += outward(edge));
    }

    let (low, mut builder) = (mesh.bounds().unwrap_or_default().0.z, MeshBuilder::default());
    for (edge, width) in edges {
        let [from, to] = [topology.vertex(edge), topology.target(edge)];
        let corner = |end: usize| bisectors[end].normalize_or(outward(edge));
        let steps = [
            (from, Vec3::ZERO),
            (from, corner(from)),
            (from, outward(edge)),
            (to, outward(edge)),
            (to, corner(to)),
            (to, Vec3::ZERO),
        ];
        let points =
            steps.map(|(end, step)| builder.vertex((mesh.positions()[end] + step * width).with_z(low - 0.1 * width)));
        builder.material_slot = mesh.material_slots()[topology.face(edge)];
        [[0, 1, 2], [0, 2, 3], [0, 3, 5], [3, 4, 5]]
            .into_iter()
            .for_each(|own| builder.face(own.map(|at: usize| points[at])));
    }
    builder.build().unwrap_or_default()
}

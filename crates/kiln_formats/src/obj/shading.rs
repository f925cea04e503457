//! Normals for the faces to which an OBJ file gives none.

use bevy_math::{Vec3, Vec4};
use kiln_core::mesh::{MeshBuilder, MeshError, PolyMesh, Topology};

/// Faces whose normals are more than 50 degrees apart meet at a sharp edge. This is the cosine.
const SHARP_COSINE: f32 = 0.643;

/// Welds the mesh and completes its normals, of which the missing ones are zero.
///
/// They follow the smooth groups if the file has any, and otherwise break at sharp edges only.
pub(super) fn build(mut builder: MeshBuilder, has_smooth_groups: bool) -> Result<PolyMesh, MeshError> {
    let given: Vec<Vec3> = std::mem::take(&mut builder.normals);
    if !given.is_empty() && !given.contains(&Vec3::ZERO) {
        builder.normals = given;
        return builder.build_welded();
    }
    let given: Option<Vec<Vec4>> = (!given.is_empty()).then(|| after_welding(&builder, &given)).transpose()?;
    let mut mesh: PolyMesh = builder.build_welded()?;
    if !has_smooth_groups {
        harden_sharp_edges(&mut mesh);
    }
    if let Some(given) = given {
        let choose = |(given, computed): (Vec4, Vec3)| given.truncate().try_normalize().unwrap_or(computed);
        mesh.set_normals(given.into_iter().zip(mesh.corner_normals()).map(choose).collect());
    }
    Ok(mesh)
}

/// Welding drops and reorders corners, so `normals` ride through it in a copy's colour channel.
fn after_welding(builder: &MeshBuilder, normals: &[Vec3]) -> Result<Vec<Vec4>, MeshError> {
    let mut copy: MeshBuilder = builder.clone();
    copy.colors = vec![normals.iter().map(|normal: &Vec3| normal.extend(0.0)).collect()];
    Ok(copy.build_welded()?.colors(0).unwrap_or_default().to_vec())
}

fn harden_sharp_edges(mesh: &mut PolyMesh) {
    let topology: &Topology = mesh.topology();
    let normals: Vec<Vec3> = (0..topology.face_count()).map(|face: usize| mesh.face_normal(face)).collect();
    let smooth = |corner: usize, twin: usize| {
        let [here, there] = [corner, twin].map(|side: usize| normals[topology.face(side)]);
        here.dot(there) >= SHARP_COSINE || here == Vec3::ZERO || there == Vec3::ZERO
    };
    if topology.edges().any(|corner: usize| topology.twin(corner).is_some_and(|twin: usize| !smooth(corner, twin))) {
        mesh.set_normals(mesh.smoothed_normals(smooth).into_iter().map(Vec3::normalize_or_zero).collect());
    }
}

//! How a surface leans and bends.

use bevy_math::{DVec3, Vec3};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::{PolyMesh, Topology};

use super::diffusion::Diffusion;

/// The degrees between each corner's normal and a unit vector.
pub fn slope(mesh: &PolyMesh, up: Vec3) -> Vec<f32> {
    let angle = |normal: Vec3| math::angle_between(normal, up).to_degrees();
    mesh.corner_normals().into_iter().map(angle).collect()
}

/// The mean curvature at each vertex, averaged over a `radius`: `1 / r` on a ball, and negative in a hollow.
///
/// All of a mesh's curvature is in its edges. Each holds half its length times its bend (Cohen-Steiner and Morvan
/// 2003), which its two ends share.
pub fn curvature(mesh: &PolyMesh, radius: f32, job: &Job) -> Result<Vec<f32>, NodeError> {
    let (topology, diffusion): (&Topology, Diffusion) = (mesh.topology(), Diffusion::new(mesh));
    let mut sums: Vec<f64> = vec![0.0; topology.vertex_count()];
    for edge in topology.edges() {
        let ends: [usize; 2] = [topology.vertex(edge), topology.target(edge)];
        let length: f64 = mesh.positions()[ends[0]].as_dvec3().distance(mesh.positions()[ends[1]].as_dvec3());
        ends.into_iter().for_each(|end: usize| sums[end] += length * f64::from(mesh.bend(edge)) / 4.0);
    }
    let at_vertices = sums.iter().zip(&diffusion.areas).map(|(sum, area)| DVec3::X * sum / area);
    let smooth: Vec<DVec3> = diffusion.spread(at_vertices.collect(), radius, &|_| 1.0, job)?;
    Ok(smooth.into_iter().map(|own: DVec3| own.x.clamp(-1e30, 1e30) as f32).collect())
}

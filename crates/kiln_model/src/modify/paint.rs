//! Vertex colours.

use bevy_math::{Vec2, Vec4};
use kiln_core::base::parallel;
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::TexturePoint;
use kiln_core::varying::Varying;

/// Blends a colour channel towards `tint` times `color` by each vertex's weight, or sets it on just the selected
/// faces if `per_face`. The tint is that of each face then, and otherwise that of each corner.
pub fn paint(
    mesh: &PolyMesh,
    channel: usize,
    per_face: bool,
    tint: &Varying<Vec4>,
    color: impl Fn(TexturePoint) -> Vec4 + Sync,
) -> PolyMesh {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let mut painted: PolyMesh = mesh.clone();
    if selection.is_empty() || mesh.is_empty() {
        return painted;
    }
    let uvs: Option<&[Vec2]> = mesh.uvs(0);
    let point =
        |corner: usize| TexturePoint::new(uvs.map_or(Vec2::ZERO, |uvs| uvs[corner]), mesh.corner_position(corner));
    // Most corners of a vertex have the same UV, and so share one sample.
    let firsts: Vec<u32> = topology.first_corners();
    let shared: Vec<Vec4> = parallel::map(firsts.len(), 1024, |vertex: usize| color(point(firsts[vertex] as usize)));
    parallel::for_chunks(painted.colors_mut(channel), 8192, |first: usize, colors: &mut [Vec4]| {
        for (corner, old) in (first..).zip(colors) {
            let weight: f32 = if per_face {
                selection.has_face(topology.face(corner)).into()
            } else {
                selection.weight(topology.vertex(corner))
            };
            if weight > 0.0 {
                let vertex: usize = topology.vertex(corner);
                let is_shared: bool = point(corner) == point(firsts[vertex] as usize);
                let tint: Vec4 = tint.at(if per_face { topology.face(corner) } else { corner });
                *old = old.lerp(tint * if is_shared { shared[vertex] } else { color(point(corner)) }, weight);
            }
        }
    });
    painted
}

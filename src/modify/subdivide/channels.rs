//! UVs, colours and weights under a smooth scheme.
//!
//! The schemes move vertices along the surface as well as off it, so values that were only interpolated
//! would slide. Each channel is therefore subdivided like the positions, as a mesh of its own that is
//! cut open along its seams. Values stay put where seams end or meet.

use bevy::math::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::Subdivision;
use super::cage::{Cage, EdgeKind, Points};
use crate::base::math;
use crate::mesh::{MeshBuilder, PolyMesh, Topology};

/// Values closer than this have no seam between them.
const SAME_VALUE: f32 = 1e-6;

/// Rewrites the channels of `new`, whose first faces are the quads at the `inner` corners of the cage.
pub(super) fn smooth(cage: &Cage, scheme: Subdivision, inner: &[u32], new: &mut PolyMesh) {
    let old: &PolyMesh = cage.mesh;
    let refined = |value: &dyn Fn(usize) -> Vec3| refine(cage, scheme, inner, value).into_iter().flatten().enumerate();
    // The butterfly scheme overshoots, which a colour or a weight must not.
    let bounded = |value: &dyn Fn(usize) -> Vec3| {
        let (low, high) = math::bounds((0..cage.topology.corner_count()).map(value)).unwrap_or_default();
        refined(value).map(move |(corner, own)| (corner, own.clamp(low, high)))
    };
    for (channel, uvs) in (0..).map_while(|channel: usize| Some((channel, old.uvs(channel)?))) {
        let own: &mut [Vec2] = new.uvs_mut(channel);
        refined(&|corner: usize| uvs[corner].extend(0.0)).for_each(|(corner, uv)| own[corner] = uv.xy());
    }
    for (channel, colors) in (0..).map_while(|channel: usize| Some((channel, old.colors(channel)?))) {
        let own: &mut [Vec4] = new.colors_mut(channel);
        bounded(&|corner: usize| colors[corner].xyz())
            .for_each(|(corner, rgb)| own[corner] = rgb.extend(own[corner].w));
        bounded(&|corner: usize| colors[corner].www()).for_each(|(corner, alpha)| own[corner].w = alpha.x);
    }
    for (channel, weights) in (0..).map_while(|channel: usize| Some((channel, old.weights(channel)?))) {
        let own: &mut [f32] = new.weights_mut(channel);
        bounded(&|corner: usize| Vec3::splat(weights[corner])).for_each(|(corner, weight)| own[corner] = weight.x);
    }
}

/// The values of the quads at the `inner` corners; or none, if all values are the same.
fn refine(cage: &Cage, scheme: Subdivision, inner: &[u32], value: &dyn Fn(usize) -> Vec3) -> Vec<[Vec3; 4]> {
    let topology: &Topology = cage.topology;
    if (0..topology.corner_count()).all(|corner: usize| value(corner) == value(0)) {
        return Vec::new();
    }
    let mesh: PolyMesh = cut_along_seams(topology, value);
    let own: &Topology = mesh.topology();
    let is_seam = |edge: usize| own.twin(edge).is_none() && topology.twin(edge).is_some();
    let kind = |(edge, &kind): (usize, &EdgeKind)| {
        if kind == EdgeKind::Smooth && is_seam(edge) { EdgeKind::Sharp } else { kind }
    };
    let kinds: Vec<EdgeKind> = cage.kinds.iter().enumerate().map(kind).collect();

    // A seam is a curve only where it runs through a vertex with no other sharp edge, and turns round no lone face.
    let stays = |vertex: usize| {
        let mut corners = topology.corners_at(vertex);
        corners.clone().any(is_seam)
            && (corners.clone().filter(|&edge| kinds[edge] != EdgeKind::Smooth).count() != 2
                || corners.any(|edge| topology.twin(edge).is_none() || own.corners_at(own.vertex(edge)).len() == 1))
    };
    let mut fixed: Vec<bool> = vec![false; own.vertex_count()];
    for vertex in (0..topology.vertex_count()).filter(|&vertex| stays(vertex)) {
        topology.corners_at(vertex).for_each(|corner: usize| fixed[own.vertex(corner)] = true);
    }

    let values = Cage::new(&mesh, |face: usize| cage.mesh.selection().has_face(face), kinds, fixed);
    let Points { vertices, edges, faces } = super::points(&values, scheme);
    let middle = |edge: usize| edges[values.edge_numbers[edge] as usize];
    let quad = |corner: usize| {
        [vertices[own.vertex(corner)], middle(corner), faces[own.face(corner)], middle(own.previous(corner))]
    };
    inner.iter().map(|&corner: &u32| quad(corner as usize)).collect()
}

/// The same faces and corners with the values as their positions, and apart wherever those jump.
fn cut_along_seams(topology: &Topology, value: &dyn Fn(usize) -> Vec3) -> PolyMesh {
    let meets = |here: usize, there: usize| value(here).abs_diff_eq(value(topology.next(there)), SAME_VALUE);
    let firsts: Vec<u32> = topology.fans(|corner, twin| meets(corner, twin) && meets(twin, corner)).into_firsts();
    let mut builder = MeshBuilder::default();
    let mut vertices: Vec<usize> = Vec::with_capacity(firsts.len());
    for (corner, &first) in firsts.iter().enumerate() {
        vertices.push(if first as usize == corner { builder.vertex(value(corner)) } else { vertices[first as usize] });
    }
    (0..topology.face_count()).for_each(|face: usize| builder.face(vertices[topology.corners(face)].iter().copied()));
    builder.build_unchecked()
}

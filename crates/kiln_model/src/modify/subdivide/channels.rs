//! The attributes of vertices and corners under a smooth scheme.
//!
//! The schemes move vertices along the surface as well as off it, so values that were only interpolated
//! would slide. Each channel is therefore subdivided like the positions, as a mesh of its own that is
//! cut open along its seams. Values stay put where seams end or meet.

use std::ops::Range;

use bevy_math::Vec3;
use kiln_core::base::math;
use kiln_core::mesh::{Attribute, ChannelKind, Domain, MeshBuilder, PolyMesh, Topology};

use super::Subdivision;
use super::cage::{Cage, EdgeKind, Points};

/// Values closer than this have no seam between them.
const SAME_VALUE: f32 = 1e-6;

/// Rewrites the attributes of `new`, whose first faces are the quads at the `inner` corners of the cage.
pub(super) fn smooth(cage: &Cage, scheme: Subdivision, inner: &[u32], new: &mut PolyMesh) {
    for (name, old) in cage.mesh.attributes().iter() {
        let Some(mut own) = new.attributes().get(name).cloned() else { continue };
        let (domain, width, channel) = (old.domain(), old.width(), ChannelKind::of(name).map(|(kind, _)| kind));
        if !matches!(domain, Domain::Vertex | Domain::Corner) {
            continue;
        }
        let element = |topology: &Topology, corner: usize| {
            if domain == Domain::Vertex { topology.vertex(corner) } else { corner }
        };
        // The schemes work on three numbers at a time.
        for numbers in [0..width.min(3), 3..width].into_iter().filter(|numbers| !numbers.is_empty()) {
            let value = |corner: usize| three_of(old, element(cage.topology, corner), &numbers);
            // The butterfly scheme overshoots, which only a UV may.
            let all = (0..cage.topology.corner_count()).map(value).filter(|_| channel != Some(ChannelKind::UV));
            let (low, high) = math::bounds(all).unwrap_or((Vec3::MIN, Vec3::MAX));
            let written: &mut [f32] = own.numbers_mut();
            for (corner, smooth) in refine(cage, scheme, inner, &value).into_iter().flatten().enumerate() {
                let place: &mut [f32] = &mut written[element(new.topology(), corner) * width..][numbers.clone()];
                for (linear, smooth) in place.iter_mut().zip(smooth.clamp(low, high).to_array()) {
                    // A number that tells parts apart must not be changed by rounding.
                    if channel.is_some() || (smooth - *linear).abs() > SAME_VALUE * linear.abs() {
                        *linear = smooth;
                    }
                }
            }
        }
        new.set_attribute(name, own);
    }
}

/// Up to three of the numbers of one value, and zeros for the rest.
fn three_of(attribute: &Attribute, element: usize, numbers: &Range<usize>) -> Vec3 {
    let own: &[f32] = &attribute.numbers()[element * attribute.width()..][numbers.clone()];
    Vec3::from_array(std::array::from_fn(|index: usize| own.get(index).copied().unwrap_or(0.0)))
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

//! Selections that need no volume.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{PolyMesh, Selection, Topology};
use kiln_core::texture::SurfaceSampler;
use kiln_core::varying::Varying;

use super::{Element, Operation, snap};

/// The faces whose normals are within `degrees` of a unit direction.
pub fn by_normal(mesh: &PolyMesh, direction: Vec3, degrees: f32) -> Selection {
    let least: f32 = math::circle_point(f64::from(degrees) / 360.0).x - 1e-6;
    let facing = |face: usize| mesh.face_normal(face).dot(direction) >= least;
    Selection::from_faces(mesh.topology(), parallel::map(mesh.topology().face_count(), 4096, facing))
}

/// The elements where a texture's value is `threshold` or more, fading over `softness` below it.
pub fn by_texture(
    mesh: &PolyMesh,
    texture: &SurfaceSampler,
    element: Element,
    threshold: f32,
    softness: f32,
) -> Selection {
    let topology: &Topology = mesh.topology();
    let value = |corners: &mut dyn ExactSizeIterator<Item = usize>| {
        let count: f32 = corners.len() as f32;
        let (uv, position) = corners.fold((Vec2::ZERO, Vec3::ZERO), |(uv, position), corner: usize| {
            (uv + texture.uv(corner), position + mesh.corner_position(corner))
        });
        texture.value(uv / count, position / count)
    };
    let weight = |vertex: usize| {
        super::Falloff::Linear.weight(threshold - value(&mut topology.corners_at(vertex).take(1)), softness)
    };
    let fringe = |vertex: usize| if softness > 0.0 { weight(vertex).min(super::falloff::NEARLY_ONE) } else { 0.0 };
    match element {
        Element::Vertex => Selection::from_weights(topology, parallel::map(topology.vertex_count(), 1024, weight)),
        Element::Edge => snap::of_edges(topology, fringe, |corner: usize| {
            value(&mut [corner, topology.next(corner)].into_iter()) >= threshold
        }),
        Element::Face => {
            let bright = |face: usize| value(&mut topology.corners(face)) >= threshold;
            snap::of_faces(topology, parallel::map(topology.face_count(), 1024, bright), fringe)
        }
    }
}

/// The elements where `values` reach 1, fading down to 0. Faces and edges have no fade, and need only one half.
pub fn by_values(mesh: &PolyMesh, values: &Varying<f32>, element: Element) -> Selection {
    let (topology, is_chosen) = (mesh.topology(), |own: usize| values.at(own) >= 0.5);
    match element {
        Element::Vertex => Selection::from_weights(
            topology,
            (0..topology.vertex_count()).map(|own| values.at(own).clamp(0.0, 1.0)).collect(),
        ),
        Element::Edge => Selection::from_edges(topology, &Vec::from_iter((0..topology.corner_count()).map(is_chosen))),
        Element::Face => Selection::from_faces(topology, (0..topology.face_count()).map(is_chosen).collect()),
    }
}

/// The complement: the other faces with their vertices, or each weight taken from 1.
pub fn invert(mesh: &PolyMesh, element: Element) -> Selection {
    combine(mesh, &Selection::ALL, Operation::Xor, element)
}

/// The mesh's selection after `op` with `other`. In face mode the faces are combined, and a vertex
/// is selected if one of its faces is. Otherwise the weights are, and in edge mode the edges too.
pub fn combine(mesh: &PolyMesh, other: &Selection, op: Operation, element: Element) -> Selection {
    let (topology, own) = (mesh.topology(), mesh.selection());
    let apply = |a: f32, b: f32| match op {
        Operation::Set => b,
        Operation::Or => a.max(b),
        Operation::Xor => (a - b).abs(),
        Operation::And => a.min(b),
        Operation::AndNot => a.min(1.0 - b),
    };
    let weight = |vertex: usize| apply(own.weight(vertex), other.weight(vertex));
    match element {
        _ if op == Operation::Set => other.clone(),
        Element::Face => {
            let face = |face: usize| apply(own.has_face(face).into(), other.has_face(face).into()) == 1.0;
            let fringe = |vertex: usize| Some(weight(vertex)).filter(|&weight| weight < 1.0).unwrap_or(0.0);
            snap::of_faces(topology, (0..topology.face_count()).map(face).collect(), fringe)
        }
        Element::Vertex => Selection::from_weights(topology, (0..topology.vertex_count()).map(weight).collect()),
        Element::Edge => {
            let has = |selection: &Selection, edge: usize| f32::from(selection.has_edge(topology, edge));
            let edges = (0..topology.corner_count()).map(|edge: usize| apply(has(own, edge), has(other, edge)) == 1.0);
            combine(mesh, other, op, Element::Vertex).with_edges(edges.collect())
        }
    }
}

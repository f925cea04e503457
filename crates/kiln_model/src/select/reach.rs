//! Growing and shrinking a selection over the surface.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kiln_core::mesh::{PolyMesh, Selection, Topology};

/// Adds the vertices within `rings` faces of the selection, then those within `distance` of that.
pub fn grow(mesh: &PolyMesh, rings: u32, distance: f32) -> Selection {
    let reached: Vec<bool> = spread(mesh, |vertex: usize| mesh.selection().has_vertex(vertex), rings, distance);
    let weight = |(vertex, reached): (usize, bool)| if reached { 1.0 } else { mesh.selection().weight(vertex) };
    Selection::from_weights(mesh.topology(), reached.into_iter().enumerate().map(weight).collect())
}

/// Grows what is not selected, in the same way.
pub fn shrink(mesh: &PolyMesh, rings: u32, distance: f32) -> Selection {
    let reached: Vec<bool> = spread(mesh, |vertex: usize| !mesh.selection().has_vertex(vertex), rings, distance);
    Selection::from_weights(mesh.topology(), reached.into_iter().map(|reached: bool| f32::from(!reached)).collect())
}

fn spread(mesh: &PolyMesh, is_seed: impl Fn(usize) -> bool, rings: u32, distance: f32) -> Vec<bool> {
    let topology: &Topology = mesh.topology();
    let mut reached: Vec<bool> = (0..topology.vertex_count()).map(is_seed).collect();
    let mut crossed: Vec<bool> = vec![false; topology.face_count()];
    let mut front: Vec<usize> = (0..reached.len()).filter(|&vertex| reached[vertex]).collect();
    for _ in 0..rings {
        let faces = front.iter().flat_map(|&vertex| topology.corners_at(vertex)).map(|corner| topology.face(corner));
        front = (faces.filter(|&face| !std::mem::replace(&mut crossed[face], true)))
            .flat_map(|face| topology.face_vertices(face))
            .filter(|&vertex| !std::mem::replace(&mut reached[vertex], true))
            .collect();
        if front.is_empty() {
            break;
        }
    }
    if distance > 0.0 {
        spread_by_distance(mesh, &mut reached, distance);
    }
    reached
}

/// Dijkstra's algorithm along the edges, measuring straight back to the seed that a path started
/// from. Summing the edges would favour their directions, and so depend on the resolution.
fn spread_by_distance(mesh: &PolyMesh, reached: &mut [bool], limit: f32) {
    let (topology, positions) = (mesh.topology(), mesh.positions());
    let mut nearest: Vec<f32> = reached.iter().map(|&seed| if seed { 0.0 } else { f32::INFINITY }).collect();
    // The bits of a positive number sort as the number does.
    let mut queue: BinaryHeap<Reverse<(u32, usize, usize)>> =
        (0..reached.len()).filter(|&vertex| reached[vertex]).map(|seed| Reverse((0, seed, seed))).collect();
    while let Some(Reverse((bits, vertex, seed))) = queue.pop() {
        if bits != nearest[vertex].to_bits() {
            continue;
        }
        reached[vertex] = true;
        let sides = topology.corners_at(vertex).flat_map(|corner| [topology.next(corner), topology.previous(corner)]);
        for neighbour in sides.map(|corner| topology.vertex(corner)) {
            let distance: f32 = positions[neighbour].distance(positions[seed]);
            if !reached[neighbour] && distance < nearest[neighbour] && distance <= limit * (1.0 + 1e-5) {
                nearest[neighbour] = distance;
                queue.push(Reverse((distance.to_bits(), neighbour, seed)));
            }
        }
    }
}

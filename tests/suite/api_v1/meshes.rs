//! The `mesh` module.

use std::error::Error;
use std::fmt::Debug;
use std::ops::Range;

use bevy::prelude::*;
use bevy_kiln::NodeError;
use bevy_kiln::mesh::{MeshBuilder, MeshEdit, MeshError, PolyMesh, Selection, Topology};

implements!(PolyMesh: Clone + Debug + Default + PartialEq + for<'a> TryFrom<&'a Mesh, Error = NodeError>);
implements!(Mesh: for<'a> From<&'a PolyMesh>);
const _: u32 = PolyMesh::FLAT;
const _: () = assert!(PolyMesh::FLAT == 0);
const _: fn(&[PolyMesh]) -> PolyMesh = PolyMesh::join;
const _: fn(&PolyMesh) -> Option<(Vec3, Vec3)> = PolyMesh::bounds;
const _: fn(&PolyMesh, usize) -> Vec3 = PolyMesh::face_center;
const _: fn(&PolyMesh) -> f64 = PolyMesh::area;
const _: fn(&PolyMesh) -> f64 = PolyMesh::volume;
const _: fn(&PolyMesh, usize) -> Vec3 = PolyMesh::face_normal;
const _: fn(&PolyMesh) -> Vec<Vec3> = PolyMesh::vertex_normals;
const _: fn(&PolyMesh) -> Vec<Vec3> = PolyMesh::corner_normals;
const _: fn(&mut PolyMesh, Vec<Vec3>) = PolyMesh::set_normals;
const _: fn(&mut PolyMesh) = PolyMesh::clear_normals;
const _: fn(&PolyMesh, usize) -> bool = PolyMesh::is_hard_edge;
const _: fn(&PolyMesh) -> &Topology = PolyMesh::topology;
const _: fn(&PolyMesh) -> bool = PolyMesh::is_empty;
const _: fn(&PolyMesh) -> &[Vec3] = PolyMesh::positions;
const _: fn(&mut PolyMesh) -> &mut [Vec3] = PolyMesh::positions_mut;
const _: fn(&PolyMesh, usize) -> Vec3 = PolyMesh::corner_position;
const _: fn(&PolyMesh, usize) -> Option<&[Vec2]> = PolyMesh::uvs;
const _: fn(&mut PolyMesh, usize) -> &mut [Vec2] = PolyMesh::uvs_mut;
const _: fn(&mut PolyMesh) = PolyMesh::clear_uvs;
const _: fn(&PolyMesh, usize) -> Option<&[Vec4]> = PolyMesh::colors;
const _: fn(&mut PolyMesh, usize) -> &mut [Vec4] = PolyMesh::colors_mut;
const _: fn(&PolyMesh, usize) -> Option<&[f32]> = PolyMesh::weights;
const _: fn(&mut PolyMesh, usize) -> &mut [f32] = PolyMesh::weights_mut;
const _: fn(&PolyMesh) -> &[u32] = PolyMesh::smooth_groups;
const _: fn(&mut PolyMesh) -> &mut [u32] = PolyMesh::smooth_groups_mut;
const _: fn(&PolyMesh) -> &[u32] = PolyMesh::material_slots;
const _: fn(&mut PolyMesh) -> &mut [u32] = PolyMesh::material_slots_mut;
const _: fn(&PolyMesh) -> &Selection = PolyMesh::selection;
const _: fn(&mut PolyMesh, Selection) = PolyMesh::set_selection;
const _: fn(&PolyMesh) -> Vec<[u32; 3]> = PolyMesh::triangles;
const _: fn(&PolyMesh) -> Result<(), MeshError> = PolyMesh::validate;

fn selected_faces(mesh: &PolyMesh) -> impl Iterator<Item = usize> + Send + '_ {
    PolyMesh::selected_faces(mesh)
}

implements!(Topology: Debug + Default + PartialEq);
const _: fn(&Topology) -> bool = Topology::is_closed;
const _: fn(&Topology) -> usize = Topology::component_count;
const _: fn(&Topology) -> i64 = Topology::euler_characteristic;
const _: fn(&Topology) -> usize = Topology::genus;
const _: fn(&Topology) -> usize = Topology::vertex_count;
const _: fn(&Topology) -> usize = Topology::face_count;
const _: fn(&Topology) -> usize = Topology::corner_count;
const _: fn(&Topology) -> usize = Topology::triangle_count;
const _: fn(&Topology, usize) -> Range<usize> = Topology::corners;
const _: fn(&Topology, usize) -> usize = Topology::vertex;
const _: fn(&Topology, usize) -> usize = Topology::target;
const _: fn(&Topology, usize) -> usize = Topology::face;
const _: fn(&Topology, usize) -> usize = Topology::next;
const _: fn(&Topology, usize) -> usize = Topology::previous;
const _: fn(&Topology, usize) -> Option<usize> = Topology::twin;
const _: fn(&Topology, usize, usize) -> Option<usize> = Topology::half_edge;
const _: fn(&Topology) -> Vec<Vec<usize>> = Topology::borders;

fn face_vertices(topology: &Topology, face: usize) -> impl ExactSizeIterator<Item = usize> + Clone + Send + '_ {
    Topology::face_vertices(topology, face)
}

fn corners_at(topology: &Topology, vertex: usize) -> impl ExactSizeIterator<Item = usize> + Clone + Send + '_ {
    Topology::corners_at(topology, vertex)
}

fn edges(topology: &Topology) -> impl Iterator<Item = usize> + Send + '_ {
    Topology::edges(topology)
}

implements!(Selection: Clone + Debug + Default + PartialEq);
const _: Selection = Selection::ALL;
const _: fn(Vec<f32>, Vec<bool>) -> Selection = Selection::new;
const _: fn(&Topology, Vec<f32>) -> Selection = Selection::from_weights;
const _: fn(&Topology, Vec<bool>) -> Selection = Selection::from_faces;
const _: fn(&Selection) -> bool = Selection::is_all;
const _: fn(&Selection) -> bool = Selection::is_empty;
const _: fn(&Selection, usize) -> f32 = Selection::weight;
const _: fn(&Selection, usize) -> bool = Selection::has_vertex;
const _: fn(&Selection, &Topology, usize) -> bool = Selection::has_edge;
const _: fn(&Selection, usize) -> bool = Selection::has_face;
const _: fn(&Selection, &Topology, usize) -> bool = Selection::affects_face;
const _: fn(&Selection, &Topology, usize) -> bool = Selection::is_rim;

implements!(MeshBuilder: Clone + Debug + Default);
fields!(MeshBuilder {
    positions: Vec<Vec3>,
    uvs: Vec<Vec<Vec2>>,
    colors: Vec<Vec<Vec4>>,
    weights: Vec<Vec<f32>>,
    normals: Vec<Vec3>,
    smooth_group: u32,
    material_slot: u32,
});
const _: fn(&mut MeshBuilder, Vec3) -> usize = MeshBuilder::vertex;
const _: fn(&MeshBuilder) -> usize = MeshBuilder::corner_count;
const _: fn(MeshBuilder) -> Result<PolyMesh, MeshError> = MeshBuilder::build;
const _: fn(MeshBuilder) -> Result<PolyMesh, MeshError> = MeshBuilder::build_welded;

fn building<Vertices: IntoIterator<Item = usize>, Corners: IntoIterator<Item = (usize, Vec2)>>() {
    let _: fn(&mut MeshBuilder, Vertices) = MeshBuilder::face;
    let _: fn(&mut MeshBuilder, Corners) = MeshBuilder::textured_face;
}

implements!(MeshEdit<'static>: Debug);

fn editing<'a, Weights: IntoIterator<Item = (usize, f32)>, Corners: IntoIterator<Item = (usize, usize)>>() {
    let _: fn(&'a PolyMesh) -> MeshEdit<'a> = MeshEdit::new;
    let _: fn(&'a PolyMesh) -> MeshEdit<'a> = MeshEdit::in_place;
    let _: fn(&mut MeshEdit<'a>, Vec3, f32) -> usize = MeshEdit::vertex;
    let _: fn(&mut MeshEdit<'a>, usize) -> usize = MeshEdit::copy_vertex;
    let _: for<'b> fn(&'b mut MeshEdit<'a>) -> &'b mut [Vec3] = MeshEdit::positions_mut;
    let _: for<'b> fn(&'b mut MeshEdit<'a>) -> &'b mut [f32] = MeshEdit::weights_mut;
    let _: fn(&mut MeshEdit<'a>, Weights) -> usize = MeshEdit::blend;
    let _: fn(&mut MeshEdit<'a>, usize, Corners) -> usize = MeshEdit::face;
    let _: fn(&mut MeshEdit<'a>, usize) -> usize = MeshEdit::keep_face;
    let _: fn(&mut MeshEdit<'a>, usize, bool) = MeshEdit::select_face;
    let _: fn(&mut MeshEdit<'a>, usize, u32) = MeshEdit::set_smooth_group;
    let _: fn(MeshEdit<'a>) -> Result<PolyMesh, MeshError> = MeshEdit::finish;
}

implements!(MeshError: Clone + Eq + Error);
const _: fn(&'static str) -> MeshError = MeshError::Misfit;
const _: fn(&'static str) -> MeshError = MeshError::NotFinite;
const _: fn(usize) -> MeshError = MeshError::DegenerateFace;
const _: fn(usize, usize) -> MeshError = MeshError::NonManifoldEdge;
const _: fn(usize) -> MeshError = MeshError::NonManifoldVertex;

fn missing_element(error: MeshError) -> Option<(&'static str, usize, usize)> {
    let MeshError::NoSuchElement { element, index, count, .. } = error else { return None };
    Some((element, index, count))
}

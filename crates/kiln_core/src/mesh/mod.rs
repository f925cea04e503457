//! The half-edge polygon mesh that flows through a graph.
//!
//! A [`PolyMesh`] is always manifold. Make one with a [`MeshBuilder`], move its vertices or paint
//! its channels in place, and change its faces through a [`MeshEdit`].

mod attributes;
mod back_to_back;
mod buffers;
mod builder;
mod bvh;
mod channel;
mod cut;
mod deform;
mod disjoint;
mod ears;
mod edit;
pub mod editor;
mod extract;
mod fans;
mod join;
mod lineage;
mod manifold;
mod measure;
mod nearest;
mod normals;
mod pairing;
pub mod planar;
mod poly_mesh;
mod repeat;
mod rigid;
mod selection;
mod shading;
mod shares;
mod sheets;
mod tangents;
mod topology;
mod triangle_tree;
mod triangles;
mod validate;
mod walk;
mod weld;

pub use attributes::{Attribute, AttributeValue, Attributes, Domain, Kind as ChannelKind, blend};
pub use buffers::{BufferLayout, VertexBuffers};
pub use builder::MeshBuilder;
pub(crate) use channel::are_finite;
pub use cut::{Flat, Spot};
pub use deform::{apply_affine, deform, deform_linearly, reverse};
pub use disjoint::DisjointSets;
pub use edit::MeshEdit;
pub use nearest::{BoxTree, Nearest, SegmentSearch, SurfaceSearch};
pub use normals::{area_vector, polygon_normal};
pub use poly_mesh::PolyMesh;
pub use selection::Selection;
pub use topology::Topology;
pub use triangle_tree::{Feature, TriangleTree};
pub use validate::MeshError;
pub use walk::{Foot, Walker};
pub use weld::cluster;

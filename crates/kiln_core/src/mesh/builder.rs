//! Making a mesh from a list of polygons.

use std::sync::Arc;

use bevy_math::{Vec2, Vec3, Vec4};

use super::attributes::Kind;
use super::shading::Shading;
use super::{Attribute, AttributeValue, Attributes, Domain, MeshError, PolyMesh, Selection, Topology};

/// Collects vertices and polygons, and makes a manifold mesh of them.
///
/// ```
/// # use bevy::math::Vec3;
/// # use bevy_kiln::mesh::MeshBuilder;
/// let mut builder = MeshBuilder::default();
/// let corners = [Vec3::ZERO, Vec3::X, Vec3::Y].map(|position| builder.vertex(position));
/// builder.face(corners);
/// assert_eq!(builder.build()?.area(), 0.5);
/// # Ok::<(), bevy_kiln::mesh::MeshError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshBuilder {
    /// The position of each vertex.
    pub positions: Vec<Vec3>,
    /// UV channels, each with a value for every corner in the order of adding.
    pub uvs: Vec<Vec<Vec2>>,
    /// Linear RGBA channels, each with a value for every corner.
    pub colors: Vec<Vec<Vec4>>,
    /// Weight channels, each with a value for every corner.
    #[doc(hidden)]
    pub weights: Vec<Vec<f32>>,
    /// A normal for every corner, or none to have them computed.
    pub normals: Vec<Vec3>,
    /// The smooth group of the faces added from now on; 1 at first.
    pub smooth_group: u32,
    /// The material slot of the faces added from now on; 0 at first.
    pub material_slot: u32,
    face_starts: Vec<u32>,
    corner_vertices: Vec<u32>,
    smooth_groups: Vec<u32>,
    material_slots: Vec<u32>,
}

impl Default for MeshBuilder {
    fn default() -> Self {
        Self {
            positions: Vec::new(),
            uvs: Vec::new(),
            colors: Vec::new(),
            weights: Vec::new(),
            normals: Vec::new(),
            smooth_group: 1,
            material_slot: 0,
            face_starts: vec![0],
            corner_vertices: Vec::new(),
            smooth_groups: Vec::new(),
            material_slots: Vec::new(),
        }
    }
}

impl MeshBuilder {
    /// Adds a vertex and returns its number.
    pub fn vertex(&mut self, position: Vec3) -> usize {
        self.positions.push(position);
        self.positions.len() - 1
    }

    /// Adds a face whose vertices run anticlockwise, seen from its front.
    pub fn face(&mut self, vertices: impl IntoIterator<Item = usize>) {
        let narrow = |vertex: usize| u32::try_from(vertex).unwrap_or(u32::MAX);
        self.corner_vertices.extend(vertices.into_iter().map(narrow));
        self.face_starts.push(self.corner_vertices.len() as u32);
        self.smooth_groups.push(self.smooth_group);
        self.material_slots.push(self.material_slot);
    }

    /// Adds a face along with its values in the first UV channel.
    pub fn textured_face(&mut self, corners: impl IntoIterator<Item = (usize, Vec2)>) {
        if self.uvs.is_empty() {
            self.uvs.push(Vec::new());
        }
        let mut uvs: Vec<Vec2> = std::mem::take(&mut self.uvs[0]);
        self.face(corners.into_iter().map(|(vertex, uv)| {
            uvs.push(uv);
            vertex
        }));
        self.uvs[0] = uvs;
    }

    /// Adds the first faces all at once, each with its smooth group.
    #[doc(hidden)]
    pub fn start_with_quads(&mut self, quads: Vec<[u32; 4]>, groups: Vec<u32>) {
        self.face_starts.reserve(quads.len() + 2);
        self.face_starts.extend((1..=quads.len() as u32).map(|face: u32| 4 * face));
        self.material_slots = vec![self.material_slot; quads.len() + 2];
        self.material_slots.truncate(quads.len());
        (self.corner_vertices, self.smooth_groups) = (quads.into_flattened(), groups);
    }

    /// Makes the mesh.
    ///
    /// Parts that meet in a non-manifold way are split apart. Unused vertices, and faces of fewer
    /// than three vertices, are dropped.
    pub fn build(self) -> Result<PolyMesh, MeshError> {
        let mesh: PolyMesh = self.build_unchecked();
        mesh.validate_arrays()?;
        Ok(mesh.into_manifold())
    }

    /// Like [`build`](Self::build), but first joins vertices at the same place.
    ///
    /// Files and GPU buffers split vertices along UV seams and hard edges. This undoes that, and
    /// keeps the seams and edges in the corner channels. Closed parts that touch stay closed, and
    /// each side of a two-sided sheet stays whole.
    pub fn build_welded(self) -> Result<PolyMesh, MeshError> {
        let mesh: PolyMesh = self.build_unchecked();
        mesh.validate_arrays()?;
        Ok(mesh.welded())
    }

    /// Makes the mesh as it stands, for callers whose faces are manifold by construction.
    #[doc(hidden)]
    pub fn build_unchecked(self) -> PolyMesh {
        let normals: Option<Vec<Vec3>> = (!self.normals.is_empty()).then_some(self.normals);
        let mut attributes = Attributes::default();
        add_channels(&mut attributes, Kind::UV, self.uvs);
        add_channels(&mut attributes, Kind::COLOR, self.colors);
        add_channels(&mut attributes, Kind::WEIGHTS, self.weights);
        PolyMesh {
            topology: Arc::new(Topology::new(self.positions.len(), self.face_starts, self.corner_vertices)),
            positions: self.positions.into(),
            attributes,
            normals_current: normals.is_some(),
            shading: Shading { normals: normals.map(Into::into), ..Shading::default() },
            smooth_groups: self.smooth_groups.into(),
            material_slots: self.material_slots.into(),
            selection: Selection::ALL,
        }
    }
}

fn add_channels<T: AttributeValue>(attributes: &mut Attributes, kind: Kind, channels: Vec<Vec<T>>) {
    for (channel, values) in channels.into_iter().enumerate() {
        attributes.set(&kind.name(channel), Attribute::new(Domain::Corner, values));
    }
}

//! Turning the placed primitives of a glTF scene into one mesh.

use bevy::math::{DMat3, DMat4, Vec2, Vec3, Vec4, Vec4Swizzles};
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::{Accessor, Index};

use super::accessor::Array;
use super::document::Buffers;
use super::scene::{Part, Scene};
use crate::mesh::{MeshBuilder, MeshError, PolyMesh};

/// How many UV sets are read, which is as many as Bevy draws.
const UV_SETS: u32 = 2;

/// The welded mesh of the whole scene. It has each channel that any of its parts has.
pub(super) fn build(scene: &Scene<'_>, buffers: &Buffers<'_>) -> Result<PolyMesh, String> {
    let any_has = |semantic: Semantic| scene.parts.iter().any(|(part, _)| part.attribute(semantic.clone()).is_some());
    let mut builder = MeshBuilder::default();
    let uv_sets: u32 = (1..=UV_SETS).rfind(|sets: &u32| any_has(Semantic::TexCoords(sets - 1))).unwrap_or(0);
    builder.uvs.resize(uv_sets as usize, Vec::new());
    builder.colors.resize(any_has(Semantic::Colors(0)).into(), Vec::new());
    for (part, transform) in &scene.parts {
        Arrays::open(part, uv_sets, buffers)?.add(part, transform, &mut builder)?;
    }
    if !any_has(Semantic::Normals) {
        builder.normals = Vec::new();
    }
    builder.build_welded().map_err(|error: MeshError| error.to_string())
}

/// The accessors of one primitive. Each attribute has an element for every position.
struct Arrays<'a> {
    indices: Option<Array<'a>>,
    positions: Array<'a>,
    normals: Option<Array<'a>>,
    uvs: Vec<Option<Array<'a>>>,
    colors: Option<Array<'a>>,
}

impl<'a> Arrays<'a> {
    fn open(part: &Part<'_>, uv_sets: u32, buffers: &'a Buffers<'_>) -> Result<Self, String> {
        let positions = Array::open(buffers, part.positions, 3..=3)?;
        let attribute = |semantic: Semantic, least: usize, most: usize| {
            let Some(index) = part.attribute(semantic) else { return Ok(None) };
            let array = Array::open(buffers, index, least..=most)?;
            if array.count < positions.count {
                return Err(format!("accessor {index} has {} elements for {} vertices", array.count, positions.count));
            }
            Ok(Some(array))
        };
        let indices = |index: Index<Accessor>| match Array::open(buffers, index, 1..=1)? {
            array if array.is_unsigned() => Ok(array),
            _ => Err(format!("accessor {index}: indices must be unsigned integers")),
        };
        Ok(Self {
            indices: part.primitive.indices.map(indices).transpose()?,
            normals: attribute(Semantic::Normals, 3, 3)?,
            uvs: (0..uv_sets).map(|set: u32| attribute(Semantic::TexCoords(set), 2, 2)).collect::<Result<_, _>>()?,
            colors: attribute(Semantic::Colors(0), 3, 4)?,
            positions,
        })
    }

    fn add(&self, part: &Part<'_>, transform: &DMat4, builder: &mut MeshBuilder) -> Result<(), String> {
        let mirrored: bool = transform.determinant() < 0.0;
        let normal_matrix: DMat3 = cofactors(DMat3::from_mat4(*transform)) * if mirrored { -1.0 } else { 1.0 };
        let position = |at: usize| transform.transform_point3(self.positions.vector(at).xyz().as_dvec3()).as_vec3();
        let normal = |normal: Vec4| (normal_matrix * normal.xyz().as_dvec3()).normalize_or_zero().as_vec3();

        // Primitives may each use a little of one large accessor. Those copy a vertex for each corner.
        let copies_all: bool = part.vertices == self.positions.count as u64;
        let first_vertex: usize = builder.positions.len();
        if copies_all {
            builder.positions.extend((0..self.positions.count).map(position));
        }
        builder.material_slot = part.slot;
        // The specification asks for flat shading where there are no normals.
        builder.smooth_group = if self.normals.is_some() { 1 } else { PolyMesh::FLAT };
        for triangle in 0..part.triangles as usize {
            let [a, b, c] = self.triangle(part.mode, triangle)?;
            let corners: [usize; 3] = if mirrored { [a, c, b] } else { [a, b, c] };
            let vertex = |at: usize| if copies_all { first_vertex + at } else { builder.vertex(position(at)) };
            let vertices: [usize; 3] = corners.map(vertex);
            builder.face(vertices);
            for at in corners {
                let value = |array: &Option<Array<'_>>| array.as_ref().map(|array: &Array<'_>| array.vector(at));
                builder.normals.push(value(&self.normals).map_or(Vec3::ZERO, normal));
                for (channel, uvs) in builder.uvs.iter_mut().zip(&self.uvs) {
                    channel.push(value(uvs).map_or(Vec2::ZERO, Vec4::xy));
                }
                if let Some(channel) = builder.colors.first_mut() {
                    channel.push(value(&self.colors).unwrap_or(Vec4::ONE));
                }
            }
        }
        Ok(())
    }

    /// The elements at the corners of a triangle, anticlockwise.
    fn triangle(&self, mode: Mode, number: usize) -> Result<[usize; 3], String> {
        let places: [usize; 3] = match mode {
            Mode::TriangleStrip => [number, number + 1 + number % 2, number + 2 - number % 2],
            Mode::TriangleFan => [0, number + 1, number + 2],
            _ => [3 * number, 3 * number + 1, 3 * number + 2],
        };
        let corners: [usize; 3] = places.map(|at: usize| self.indices.as_ref().map_or(at, |indices| indices.index(at)));
        match corners.into_iter().find(|&index: &usize| index >= self.positions.count) {
            Some(index) => Err(format!("the index {index} is out of range for {} vertices", self.positions.count)),
            None => Ok(corners),
        }
    }
}

/// The inverse transpose times the determinant, which exists even for a matrix that flattens.
fn cofactors(DMat3 { x_axis, y_axis, z_axis }: DMat3) -> DMat3 {
    DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis))
}

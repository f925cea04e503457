//! Flattening a glTF node tree into a list of placed primitives.

use std::collections::BTreeMap;

use bevy::math::{DMat4, DQuat, Mat4, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Material, Mesh, Node, Root};

use super::document::item;
use crate::base::NodeError;
use crate::format::source::Import;

/// What the default scene draws. It is known to be within the limits before any buffer is read.
pub(super) struct Scene<'a> {
    /// Each part with its transform to the scene's space, in the order of the file.
    pub parts: Vec<(Part<'a>, DMat4)>,
    /// The material of each slot.
    pub materials: Vec<Option<Index<Material>>>,
}

/// A primitive that has at least one triangle.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub primitive: &'a Primitive,
    pub positions: Index<Accessor>,
    pub mode: Mode,
    pub triangles: u64,
    /// How many vertices it adds: all of its accessor's, or one for each corner if that is fewer.
    pub vertices: u64,
    pub slot: u32,
}

impl Part<'_> {
    pub fn attribute(&self, semantic: Semantic) -> Option<Index<Accessor>> {
        self.primitive.attributes.get(&Checked::Valid(semantic)).copied()
    }
}

impl<'a> Scene<'a> {
    pub fn gather(root: &'a Root, import: &mut Import<'_>) -> Result<Self, String> {
        let instances: Vec<(Index<Mesh>, DMat4)> = instances(root)?;
        let mut scene = Self { parts: Vec::new(), materials: Vec::new() };
        let mut slots: BTreeMap<Option<usize>, u32> = BTreeMap::new();
        let mut meshes: Vec<Option<Vec<Part<'a>>>> = vec![None; root.meshes.len()];
        let (mut vertices, mut corners) = (0_u64, 0_u64);
        for &(index, _) in &instances {
            let mesh: &Mesh = item(&root.meshes, index, "mesh")?;
            let parts: &mut Vec<Part<'a>> = match &mut meshes[index.value()] {
                Some(parts) => parts,
                unread => unread.insert(parts(root, mesh, import)?),
            };
            for part in parts {
                part.slot = *slots.entry(part.primitive.material.map(|index| index.value())).or_insert_with(|| {
                    scene.materials.push(part.primitive.material);
                    scene.materials.len() as u32 - 1
                });
                vertices = vertices.saturating_add(part.vertices);
                corners = corners.saturating_add(part.triangles.saturating_mul(3));
            }
            import.limits.check_mesh(vertices, corners).map_err(|error: NodeError| error.to_string())?;
        }
        for (index, transform) in instances {
            scene.parts.extend(meshes[index.value()].iter().flatten().map(|&part: &Part<'a>| (part, transform)));
        }
        if scene.parts.is_empty() {
            return Err("the scene has no triangles".to_owned());
        }
        Ok(scene)
    }
}

/// Each mesh that a node of the scene draws, and where. A file without nodes shows all its meshes.
fn instances(root: &Root) -> Result<Vec<(Index<Mesh>, DMat4)>, String> {
    if root.nodes.is_empty() {
        return Ok((0..root.meshes.len() as u32).map(|mesh: u32| (Index::new(mesh), DMat4::IDENTITY)).collect());
    }
    let mut waiting: Vec<(Index<Node>, DMat4)> =
        top_nodes(root)?.into_iter().rev().map(|node: Index<Node>| (node, DMat4::IDENTITY)).collect();
    let mut visited: Vec<bool> = vec![false; root.nodes.len()];
    let mut instances: Vec<(Index<Mesh>, DMat4)> = Vec::new();
    while let Some((index, parent)) = waiting.pop() {
        let node: &Node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut visited[index.value()], true) {
            return Err(format!("node {index} is in a cycle or has two parents"));
        }
        let transform: DMat4 = parent * local_transform(node);
        // Only its joints move a skinned mesh, and in the bind pose they leave it where it is.
        let placement: DMat4 = if node.skin.is_some() { DMat4::IDENTITY } else { transform };
        instances.extend(node.mesh.map(|mesh: Index<Mesh>| (mesh, placement)));
        waiting.extend(node.children.iter().flatten().rev().map(|&child: &Index<Node>| (child, transform)));
    }
    Ok(instances)
}

/// The nodes of the default scene, or else of the first, or else all that have no parent.
fn top_nodes(root: &Root) -> Result<Vec<Index<Node>>, String> {
    if !root.scenes.is_empty() {
        return Ok(item(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone());
    }
    let mut is_top: Vec<bool> = vec![true; root.nodes.len()];
    for &child in root.nodes.iter().flat_map(|node: &Node| node.children.iter().flatten()) {
        item(&root.nodes, child, "node")?;
        is_top[child.value()] = false;
    }
    Ok((0..is_top.len() as u32).filter(|&node: &u32| is_top[node as usize]).map(Index::new).collect())
}

fn local_transform(node: &Node) -> DMat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix).as_dmat4();
    }
    let rotation: Vec4 = node.rotation.map_or(Vec4::W, |rotation| rotation.0.into());
    DMat4::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from_array).as_dvec3(),
        rotation.as_dvec4().try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4),
        node.translation.map_or(Vec3::ZERO, Vec3::from_array).as_dvec3(),
    )
}

fn parts<'a>(root: &Root, mesh: &'a Mesh, import: &mut Import<'_>) -> Result<Vec<Part<'a>>, String> {
    let count = |index: Index<Accessor>| item(&root.accessors, index, "accessor").map(|accessor| accessor.count.0);
    let mut parts: Vec<Part<'a>> = Vec::new();
    for primitive in &mesh.primitives {
        let Checked::Valid(mode) = primitive.mode else { return Err("a primitive has an unknown mode".to_owned()) };
        let Some(&positions) = primitive.attributes.get(&Checked::Valid(Semantic::Positions)) else {
            import.warn("a primitive without positions is left out");
            continue;
        };
        let length: u64 = count(primitive.indices.unwrap_or(positions))?;
        let triangles: u64 = match mode {
            Mode::Triangles => length / 3,
            Mode::TriangleStrip | Mode::TriangleFan => length.saturating_sub(2),
            Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => {
                import.warn("points and lines are left out");
                0
            }
        };
        if triangles > 0 {
            let vertices: u64 = count(positions)?.min(triangles.saturating_mul(3));
            parts.push(Part { primitive, positions, mode, triangles, vertices, slot: 0 });
        }
    }
    Ok(parts)
}

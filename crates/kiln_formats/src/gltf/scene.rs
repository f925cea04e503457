//! The primitives that a glTF scene draws, counted before any buffer is read.

use std::collections::BTreeMap;

use kiln_core::base::{Limits, NodeError};
use kiln_graph::NamedPart;

use super::nodes;
use super::nodes::Drawn;
use super::schema::{Mesh, Primitive, Root, Whole};
use crate::import::Import;

/// Morph targets and sets of joints may together be read this many times for each vertex that the limits allow.
const LAYERS: u64 = 16;

/// What the default scene draws. It is known to be within the limits.
pub(super) struct Scene<'a> {
    pub drawn: Vec<Drawn<'a>>,
    /// The parts of each mesh of the file that is drawn.
    pub meshes: BTreeMap<Whole, Vec<Part<'a>>>,
    /// The material of each slot.
    pub materials: Vec<Option<Whole>>,
}

#[derive(Clone, Copy)]
pub(super) enum Mode {
    List,
    Strip,
    Fan,
}

/// A primitive that has at least one triangle.
pub(super) struct Part<'a> {
    pub primitive: &'a Primitive,
    pub mode: Mode,
    pub triangles: u64,
    /// How many vertices it adds: all of its accessor's, or one for each corner if that is fewer.
    pub vertices: u64,
    pub slot: u32,
}

impl<'a> Scene<'a> {
    pub fn gather(root: &'a Root, import: &mut Import<'_>) -> Result<(Self, Vec<NamedPart>), String> {
        let (drawn, names) = nodes::walk(root)?;
        let (mut meshes, mut materials) = (BTreeMap::new(), Vec::new());
        let mut slots: BTreeMap<Option<Whole>, u32> = BTreeMap::new();
        let [mut vertices, mut corners, mut layers] = [0_u64; 3];
        for each in &drawn {
            if let std::collections::btree_map::Entry::Vacant(entry) = meshes.entry(each.mesh) {
                for part in entry.insert(parts(root, each.mesh.of(&root.meshes, "mesh")?, import)?) {
                    part.slot = *slots.entry(part.primitive.material).or_insert_with(|| {
                        materials.push(part.primitive.material);
                        materials.len() as u32 - 1
                    });
                }
            }
            let copies: u64 = each.copies(root)?;
            for part in &meshes[&each.mesh] {
                let add = |total: u64, each: u64| total.saturating_add(each.saturating_mul(copies.max(1)));
                let (names, weights) = (part.primitive.attributes.keys(), each.weights(root));
                layers = layers.saturating_add((names.len() + weights.len()) as u64);
                let joints: usize = names.filter(|name| name.starts_with("JOINTS_")).count();
                let morphs: usize = weights.iter().filter(|&&weight| weight != 0.0).count();
                (vertices, corners) = (add(vertices, part.vertices), add(corners, part.triangles.saturating_mul(3)));
                layers = add(layers, part.vertices.saturating_mul((morphs + joints) as u64));
                (import.limits.check_mesh(vertices, corners))
                    .and_then(|()| {
                        Limits::check("morphed vertices", layers, import.limits.vertices.saturating_mul(LAYERS))
                    })
                    .map_err(|error: NodeError| error.to_string())?;
            }
        }
        if corners == 0 {
            return Err("the scene has no triangles".to_owned());
        }
        Ok((Self { drawn, meshes, materials }, names))
    }
}

impl<'a> Drawn<'a> {
    /// How many GPU instances it has, or 1.
    pub fn copies(&self, root: &Root) -> Result<u64, String> {
        let instancing = self.node.and_then(|node| node.extensions.instancing.as_ref());
        let first: Option<&Whole> = instancing.and_then(|own| own.attributes.values().next());
        first.map_or(Ok(1), |index: &Whole| Ok(index.of(&root.accessors, "accessor")?.count.0))
    }

    /// The weight of each morph target at rest.
    pub fn weights(&self, root: &'a Root) -> &'a [f32] {
        let of_mesh: Option<&Vec<f32>> = root.meshes.get(self.mesh.index()).map(|mesh: &Mesh| &mesh.weights);
        self.node.and_then(|node| node.weights.as_ref()).or(of_mesh).map_or(&[], Vec::as_slice)
    }
}

fn parts<'a>(root: &Root, mesh: &'a Mesh, import: &mut Import<'_>) -> Result<Vec<Part<'a>>, String> {
    let count = |index: Whole| index.of(&root.accessors, "accessor").map(|accessor| accessor.count.0);
    let mut parts: Vec<Part<'a>> = Vec::new();
    for primitive in &mesh.primitives {
        let Some(&positions) = primitive.attributes.get("POSITION") else {
            import.warn("a primitive without positions is left out");
            continue;
        };
        let length: u64 = count(primitive.indices.unwrap_or(positions))?;
        let (mode, triangles) = match primitive.mode.map_or(4, |mode: Whole| mode.0) {
            0..4 => {
                import.warn("points and lines are left out");
                continue;
            }
            4 => (Mode::List, length / 3),
            5 => (Mode::Strip, length.saturating_sub(2)),
            6 => (Mode::Fan, length.saturating_sub(2)),
            _ => return Err("a primitive has an unknown mode".to_owned()),
        };
        if triangles > 0 {
            let vertices: u64 = count(positions)?.min(triangles.saturating_mul(3));
            parts.push(Part { primitive, mode, triangles, vertices, slot: 0 });
        }
    }
    Ok(parts)
}

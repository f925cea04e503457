//! Writing GLB. Each output is a node, and each instance a child of it that shares one mesh.

mod materials;
mod skins;

use std::collections::BTreeSet;

use bevy_math::{Affine3A, Vec2, Vec3, Vec4};
use kiln_core::base::{Limits, math};
use kiln_core::geometry::{Geometry, Rig};
use kiln_core::mesh::{Attribute, VertexBuffers};
use kiln_core::texture::{Bitmap, Surface};
use serde_json::{Map, Value, json};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;

/// The file so far.
#[derive(Default)]
struct Glb {
    /// The top-level arrays, which must be left out while they are empty.
    lists: Map<String, Value>,
    binary: Vec<u8>,
    surfaces: Vec<Surface>,
    images: Vec<Bitmap>,
    extensions: BTreeSet<&'static str>,
}

/// The bytes of a file with these named, placed meshes.
pub(crate) fn write(parts: &[(&str, &Geometry, Affine3A)]) -> Result<Vec<u8>, String> {
    let (mut glb, mut roots) = (Glb::default(), Vec::new());
    for &(name, geometry, transform) in parts {
        if geometry.rig.as_ref().is_some_and(|rig: &Rig| rig.fault(geometry).is_none()) && !geometry.mesh.is_empty() {
            let mut placed: Geometry =
                geometry.transformed(&transform, &Limits::default()).map_err(|own| own.to_string())?;
            roots.extend(
                placed.rig.take().map(|rig: Rig| glb.character(name, &placed, &rig)).transpose()?.into_iter().flatten(),
            );
            continue;
        }
        let mut children: Vec<usize> = Vec::new();
        for each in &geometry.instances {
            let Some(mesh) = glb.mesh(&format!("{name} copy"), &each.geometry, &[])? else { continue };
            children.extend(each.transforms.iter().map(|transform| glb.add("nodes", node(transform, Some(mesh)))));
        }
        let mut root: Value = node(&transform, glb.mesh(name, geometry, &[])?);
        root["name"] = name.into();
        roots.push(glb.add_parent(root, children));
    }
    glb.add("scenes", json!({ "nodes": roots }));
    glb.finish()
}

fn node(transform: &Affine3A, mesh: Option<usize>) -> Value {
    let mut node: Value = json!({});
    if *transform != Affine3A::IDENTITY {
        let (scale, rotation, translation) = transform.to_scale_rotation_translation();
        let rotation: Vec4 = math::unit_quaternion(rotation.into());
        node = json!({ "translation": translation.to_array(), "rotation": rotation.to_array(), "scale": scale.to_array() });
    }
    if let Some(mesh) = mesh {
        node["mesh"] = mesh.into();
    }
    node
}

impl Glb {
    /// Adds an item to a top-level array, and returns its index.
    fn add(&mut self, list: &str, item: Value) -> usize {
        let list: Option<&mut Vec<Value>> = self.lists.entry(list).or_insert_with(|| json!([])).as_array_mut();
        list.map_or(0, |list| {
            list.push(item);
            list.len() - 1
        })
    }

    fn add_parent(&mut self, mut node: Value, children: Vec<usize>) -> usize {
        if !children.is_empty() {
            node["children"] = children.into();
        }
        self.add("nodes", node)
    }

    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view: Value = json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() });
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.add("bufferViews", view)
    }

    fn attribute<const N: usize>(&mut self, values: impl Iterator<Item = [f32; N]>) -> Value {
        let bytes: Vec<u8> = values.flatten().flat_map(f32::to_le_bytes).collect();
        let view: usize = self.view(&bytes, Some(VERTEX_BUFFER));
        json!({ "bufferView": view, "componentType": FLOAT, "count": bytes.len() / (4 * N), "type": format!("VEC{N}") })
    }

    /// `None` if the mesh is empty. A skinned one has its joints and their weights as `influences`.
    fn mesh(&mut self, name: &str, geometry: &Geometry, influences: &[Attribute]) -> Result<Option<usize>, String> {
        let primitive = |buffers: VertexBuffers| {
            let surface: Surface =
                geometry.material(buffers.material_slot).map(|own| Surface::clone(own)).unwrap_or_default();
            self.primitive(buffers, surface)
        };
        let (mesh, for_tangents) =
            (&geometry.mesh, geometry.materials.iter().flatten().any(|own| own.needs_tangents()));
        let buffers: Vec<VertexBuffers> =
            mesh.buffer_layout(mesh.division().as_deref(), for_tangents, influences).fill(mesh);
        let primitives: Vec<Value> = buffers.into_iter().map(primitive).collect::<Result<_, String>>()?;
        Ok((!primitives.is_empty()).then(|| self.add("meshes", json!({ "name": name, "primitives": primitives }))))
    }

    fn primitive(&mut self, buffers: VertexBuffers, surface: Surface) -> Result<Value, String> {
        let tangents: Option<Vec<Vec4>> =
            surface.needs_tangents().then(|| buffers.tangents(&surface.normal_placement().uvs(&buffers)));
        let VertexBuffers { positions, normals, mut uvs, colors, indices, extras, .. } = buffers;
        let sets = surface.maps().map(|map: &Bitmap| map.sampling().placement.channel as usize + 1);
        uvs.resize(sets.fold(uvs.len(), usize::max), vec![Vec2::ZERO; positions.len()]);
        let (low, high) = math::bounds(positions.iter().copied()).unwrap_or_default();
        let mut position: Value = self.attribute(positions.iter().map(Vec3::to_array));
        (position["min"], position["max"]) = (json!(low.to_array()), json!(high.to_array()));
        let mut accessors: Vec<(String, Value)> = vec![("POSITION".into(), position)];
        accessors.push(("NORMAL".into(), self.attribute(normals.iter().map(Vec3::to_array))));
        accessors.extend(tangents.map(|own| ("TANGENT".into(), self.attribute(own.iter().map(Vec4::to_array)))));
        for (set, channel) in uvs.iter().enumerate() {
            accessors.push((format!("TEXCOORD_{set}"), self.attribute(channel.iter().map(Vec2::to_array))));
        }
        if !colors.is_empty() {
            accessors.push(("COLOR_0".into(), self.attribute(colors.iter().map(|&color| unit(color)))));
        }
        if let [joints, weights] = &extras[..] {
            accessors.extend(self.influences(joints, weights));
        }
        let attributes: Map<String, Value> =
            accessors.into_iter().map(|(name, each)| (name, self.add("accessors", each).into())).collect();
        let view: usize =
            self.view(&indices.iter().flat_map(|index| index.to_le_bytes()).collect::<Vec<u8>>(), Some(INDEX_BUFFER));
        let indices: Value =
            json!({ "bufferView": view, "componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR" });
        Ok(
            json!({ "attributes": attributes, "indices": self.add("accessors", indices), "material": self.material(surface)? }),
        )
    }

    fn finish(mut self) -> Result<Vec<u8>, String> {
        if !self.binary.is_empty() {
            self.add("buffers", json!({ "byteLength": self.binary.len() }));
        }
        for name in self.extensions.clone() {
            self.add("extensionsUsed", name.into());
        }
        let mut root = Value::Object(self.lists);
        (root["asset"], root["scene"]) = (json!({ "version": "2.0", "generator": "bevy_kiln" }), 0.into());
        let mut text: Vec<u8> = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');

        let chunks = [(b"JSON", &text), (b"BIN\0", &self.binary)].into_iter().filter(|(_, bytes)| !bytes.is_empty());
        let length: usize = 12 + chunks.clone().map(|(_, bytes)| 8 + bytes.len()).sum::<usize>();
        let length: u32 = length.try_into().map_err(|_| "a GLB file holds at most 4 GB")?;
        let mut file: Vec<u8> = [*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].concat();
        for (kind, bytes) in chunks {
            file.extend([(bytes.len() as u32).to_le_bytes(), *kind].as_flattened());
            file.extend(bytes);
        }
        Ok(file)
    }
}

fn unit(color: Vec4) -> [f32; 4] {
    color.clamp(Vec4::ZERO, Vec4::ONE).to_array()
}

#[cfg(feature = "codecs")]
mod compressed;
mod looks;
mod poses;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bevy_color::LinearRgba;
use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::{Encoding, Transparency};
use serde_json::{Value, json};

use crate::image::write_png;
use crate::source::testing::{load, mutations, swatch};

/// A file with one node that draws one primitive.
#[derive(Clone)]
struct File {
    json: Value,
    buffer: Vec<u8>,
}

impl File {
    fn new() -> Self {
        let json = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": {} }] }], "accessors": [], "bufferViews": [], "buffers": [{}],
        });
        Self { json, buffer: Vec::new() }
    }

    /// A cube of side 2 with four vertices to each side, as a GPU draws it.
    fn cube() -> Self {
        let (mut positions, mut normals, mut uvs, mut indices) = (vec![], vec![], vec![], vec![]);
        for normal in [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z] {
            let across = Vec3::new(normal.y, normal.z, normal.x);
            indices.extend([0, 1, 2, 0, 2, 3].map(|corner| corner + uvs.len() as u8));
            for uv in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
                positions
                    .push((normal + across * (2.0 * uv.x - 1.0) + normal.cross(across) * (2.0 * uv.y - 1.0)).into());
                normals.push(normal.to_array());
                uvs.push(uv.to_array());
            }
        }
        let mut file = Self::new();
        file.floats::<3>("POSITION", &positions);
        file.floats("NORMAL", &normals);
        file.floats("TEXCOORD_0", &uvs);
        file.primitive()["indices"] = file.accessor(&indices, 5121, "SCALAR", 36).into();
        file
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, bytes: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(bytes);
        self.push("accessors", json!({ "bufferView": view, "componentType": component, "type": shape, "count": count }))
    }

    fn floats<const N: usize>(&mut self, name: &str, values: &[[f32; N]]) {
        let bytes: Vec<u8> = values.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        self.primitive()["attributes"][name] = self.accessor(&bytes, 5126, &format!("VEC{N}"), values.len()).into();
    }

    fn gltf(&self, uri: &str) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = uri.into();
        json.to_string().into()
    }

    fn glb(&self) -> Vec<u8> {
        let json = self.json.to_string().into_bytes();
        let word = |value: usize| (value as u32).to_le_bytes();
        let (whole, text, binary) =
            (word(28 + json.len() + self.buffer.len()), word(json.len()), word(self.buffer.len()));
        [&b"glTF"[..], &word(2), &whole, &text, b"JSON", &json, &binary, b"BIN\0", &self.buffer].concat()
    }

    fn load(&self) -> Result<Geometry, String> {
        load("a.GLB", &self.glb(), &[]).map(|loaded| loaded.0).map_err(|error| error.cause)
    }

    fn mesh(&self) -> PolyMesh {
        self.load().unwrap().mesh
    }
}

fn painted_cube() -> File {
    let mut file = File::cube();
    let view = file.view(&write_png(&swatch()).unwrap());
    file.json["images"] = json!([{ "bufferView": view }, { "uri": "maps/b%C3%A9ton 100%.png" }]);
    file.json["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
    file.json["materials"] = json!([{}, {
        "pbrMetallicRoughness": { "baseColorFactor": [1, 0.5, 0, 1], "baseColorTexture": { "index": 0 } },
        "normalTexture": { "index": 1 }, "alphaMode": "MASK", "emissiveFactor": [1, 0, 0.5],
        "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 4 }, "KHR_materials_unlit": {} },
    }]);
    file.primitive()["material"] = 1.into();
    file
}

#[test]
fn a_split_cube_welds_and_keeps_its_uvs_and_hard_edges() {
    let mesh = File::cube().mesh();
    assert_eq!((mesh.positions().len(), mesh.volume(), mesh.topology().is_closed()), (8, 8.0, true));
    assert_eq!(mesh.topology().edges().filter(|&corner| mesh.is_hard_edge(corner)).count(), 12);
    assert_eq!(mesh.uvs(0).unwrap(), [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::ZERO, Vec2::ONE, Vec2::Y].repeat(6));
}

#[test]
fn every_container_gives_the_same_mesh() {
    let file = File::cube();
    let embedded = file.gltf(&format!("data:application/octet-stream;base64,{}", STANDARD.encode(&file.buffer)));
    for bytes in [[b"\xef\xbb\xbf", &embedded[..]].concat(), file.gltf("./my%20cube.bin")] {
        assert_eq!(load("a.gltf", &bytes, &[("my cube.bin", &file.buffer)]).unwrap().0, file.load().unwrap());
    }
    let error = load("a.gltf", &file.gltf("gone.bin"), &[]).unwrap_err();
    assert!(error.cause.ends_with("`gone.bin` cannot be read: no such file"), "{error}");
}

#[test]
fn transforms_nest_and_mirrors_stay_right_side_out() {
    let mut file = File::cube();
    file.json["nodes"] = json!([
        { "translation": [10, 0, 0], "rotation": [0, 0, 1, 1], "children": [1, 2] },
        { "mesh": 0, "scale": [-3, 1, 1] },
        { "mesh": 0, "matrix": [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1] },
        { "mesh": 0 },
    ]);
    let mesh = file.mesh();
    assert!((mesh.volume() - 32.0).abs() < 1e-4);
    let (low, high) = mesh.bounds().unwrap();
    assert!(low.abs_diff_eq(Vec3::new(9.0, -3.0, -1.0), 1e-5) && high.abs_diff_eq(Vec3::new(11.0, 3.0, 6.0), 1e-5));
    for (corner, normal) in mesh.corner_normals().into_iter().enumerate() {
        assert!(normal.abs_diff_eq(mesh.face_normal(mesh.topology().face(corner)), 1e-5));
    }
}

#[test]
fn a_skinned_mesh_ignores_its_node() {
    let mut file = File::cube();
    file.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "scale": [5, 5, 5] }]);
    assert_eq!(file.mesh().volume(), 8.0);
}

#[test]
fn strips_fans_and_lists_face_the_same_way() {
    let [a, b, c, d] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    for (mode, positions) in [(4, vec![a, b, c, a, c, d]), (5, vec![a, b, d, c]), (6, vec![a, b, c, d])] {
        let mut file = File::new();
        file.floats("POSITION", &positions);
        file.primitive()["mode"] = mode.into();
        let mesh = file.mesh();
        assert_eq!((mesh.area(), mesh.positions().len(), mesh.corner_normals()), (1.0, 4, vec![Vec3::Z; 6]));
    }
}

#[test]
fn primitives_may_share_an_accessor() {
    let mut file = File::cube();
    let mut sides = Vec::new();
    for side in 0..6 {
        let indices =
            json!({ "bufferView": 3, "byteOffset": side * 6, "componentType": 5121, "type": "SCALAR", "count": 6 });
        file.primitive()["indices"] = file.push("accessors", indices).into();
        sides.push(file.primitive().clone());
    }
    file.json["meshes"][0]["primitives"] = sides.into();
    let mesh = file.mesh();
    assert_eq!((mesh.positions().len(), mesh.volume()), (8, 8.0));
}

#[test]
fn sparse_strided_and_normalised_accessors_are_read() {
    let mut file = File::new();
    let (indices, values) = (file.view(&[1, 2]), file.view(&[0xfe, 0, 0, 0, 0xfd, 0]));
    let sparse = json!({
        "count": 2, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values },
    });
    file.push("accessors", json!({ "componentType": 5120, "type": "VEC3", "count": 3, "sparse": sparse }));
    file.accessor(&[255, 0, 0, 9, 0, 51, 0, 9, 0, 0, 255], 5121, "VEC3", 3);
    file.json["bufferViews"][2]["byteStride"] = 4.into();
    file.json["accessors"][1]["normalized"] = true.into();
    file.primitive()["attributes"] = json!({ "POSITION": 0, "COLOR_0": 1 });
    let mesh = file.mesh();
    assert_eq!(mesh.positions(), [Vec3::ZERO, Vec3::X * -2.0, Vec3::Y * -3.0]);
    assert_eq!(mesh.colors(0).unwrap()[1], Vec4::new(0.0, 0.2, 0.0, 1.0));
}

#[test]
fn materials_keep_their_factors_and_maps() {
    let (glb, png) = (painted_cube().glb(), write_png(&swatch()).unwrap());
    let (geometry, warnings) = load("a.glb", &glb, &[("maps/béton 100%.png", &png)]).unwrap();
    let surface = geometry.material(geometry.mesh.material_slots()[0]).unwrap();
    assert_eq!((surface.color, surface.emissive), (LinearRgba::rgb(1.0, 0.5, 0.0), LinearRgba::rgb(4.0, 0.0, 2.0)));
    assert_eq!((surface.transparency, surface.unlit, surface.metallic), (Transparency::Cutout, true, 1.0));
    assert_eq!(surface.color_map, Some(swatch()));
    assert_eq!((&surface.normal_map, warnings.len()), (&Some(swatch().reinterpreted(Encoding::Linear)), 0));
    let (geometry, warnings) = load("a.glb", &glb, &[]).unwrap();
    assert_eq!((geometry.material(0).unwrap().maps().count(), warnings.len()), (1, 1));
}

#[test]
fn faults_are_named() {
    for (pointer, value, cause) in [
        ("/asset/version", json!("1.0"), "version 1.0 is not supported"),
        ("/extensionsRequired", json!(["ACME_voxels"]), "`ACME_voxels` is not supported"),
        ("/nodes/0", json!({ "children": [0] }), "node 0 is in a cycle"),
        ("/nodes/0/mesh", json!(7), "mesh 7 does not exist"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(9), "accessor 9 does not exist"),
        ("/accessors/0/count", json!(25), "accessor 0: its 25 elements run past the end of buffer view 0"),
        ("/accessors/0/count", json!(20), "the index 20 is out of range for 20 vertices"),
        ("/accessors/1/count", json!(3), "accessor 1 has 3 elements for 24 vertices"),
        ("/accessors/2/type", json!("MAT4"), "it has 16 components where 2 are needed"),
        ("/accessors/3/count", json!(u64::MAX), "face corners would pass the limit"),
        ("/bufferViews/0/byteOffset", json!(u64::MAX), "runs past the end of buffer 0"),
    ] {
        let mut file = File::cube();
        file.json["extensionsRequired"] = json!([]);
        *file.json.pointer_mut(pointer).unwrap() = value;
        let error = file.load().unwrap_err();
        assert!(error.contains(cause), "{pointer}: {error}");
    }
    let error = load("a.gltf", "{\n\"é\": ]}".as_bytes(), &[]).unwrap_err();
    assert_eq!(error.to_string(), "a.gltf:2:6: the glTF is not valid: expected value");
    assert!(load("a.glb", b"glTF\x02\0\0\0\x03\0\0\0", &[]).unwrap_err().cause.contains("header is wrong"));
}

#[test]
fn damaged_files_give_an_error_or_a_valid_mesh() {
    let glb = painted_cube().glb();
    let loaded = mutations(&glb, 3000).flat_map(|bytes| load("a.glb", &bytes, &[]));
    assert!(loaded.inspect(|(geometry, _)| assert_eq!(geometry.mesh.validate(), Ok(()))).count() > 300);
}

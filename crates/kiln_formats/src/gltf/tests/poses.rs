//! What decides where a file's vertices are, and what must not stand in their way.

use bevy_math::Mat4;

use super::*;

impl File {
    fn array<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let shape = if N == 16 { "MAT4".to_owned() } else { format!("VEC{N}") };
        self.accessor(bytemuck::cast_slice(values.as_flattened()), 5126, &shape, values.len())
    }

    /// The cube, whose top follows joint 1 and whose bottom follows joint 0.
    fn skinned() -> Self {
        let mut file = Self::cube();
        let heights = bytemuck::pod_collect_to_vec::<u8, Vec3>(&file.buffer[..24 * 12]);
        let weights: Vec<[f32; 4]> = heights.iter().map(|at| [1.0 - at.y, 1.0 + at.y, 0.0, 0.0]).collect();
        file.floats("WEIGHTS_0", &weights);
        file.primitive()["attributes"]["JOINTS_0"] = file.accessor(&[0, 1, 0, 0].repeat(24), 5121, "VEC4", 24).into();
        let unbind = file.array(&[Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)].map(|own| own.to_cols_array()));
        file.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": unbind }]);
        file.json["nodes"] =
            json!([{ "mesh": 0, "skin": 0, "scale": [9, 9, 9] }, { "children": [2] }, { "translation": [0, 1, 0] }]);
        file
    }
}

#[test]
fn a_skinned_mesh_stands_as_its_joints_do() {
    let mut file = File::skinned();
    let mut mesh = file.mesh();
    let weights: Vec<String> = mesh.attributes().iter().map(|(name, _)| name.to_owned()).collect();
    assert_eq!(weights.iter().filter(|name| name.starts_with("joint")).count(), 2, "{weights:?}");
    weights.iter().filter(|name| name.starts_with("joint")).for_each(|name| mesh.remove_attribute(name));
    assert_eq!(mesh, File::cube().mesh());
    file.json["nodes"][2]["translation"][1] = 4.into();
    assert_eq!(file.mesh().bounds(), Some((Vec3::NEG_ONE, Vec3::new(1.0, 4.0, 1.0))));
    file.json["nodes"][1]["scale"] = json!([-0.5, 0.5, 0.5]);
    let mesh = file.mesh();
    assert_eq!(mesh.volume(), 2.5);
    for (corner, normal) in mesh.corner_normals().into_iter().enumerate() {
        assert!(normal.abs_diff_eq(mesh.face_normal(mesh.topology().face(corner)), 1e-5));
    }
}

#[test]
fn morph_targets_have_the_weights_of_the_node_or_else_of_the_mesh() {
    let mut file = File::cube();
    let [up, right] = [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0]].map(|offset| file.array(&[offset; 24]));
    file.primitive()["targets"] = json!([{ "POSITION": up }, { "POSITION": right }]);
    let middle = |file: &File| file.mesh().bounds().unwrap().0 + 1.0;
    assert_eq!(middle(&file), Vec3::ZERO);
    file.json["meshes"][0]["weights"] = json!([0.5, 2]);
    assert_eq!(middle(&file), Vec3::new(2.0, 0.5, 0.0));
    file.json["nodes"][0]["weights"] = json!([-1, 0]);
    assert_eq!(middle(&file), Vec3::NEG_Y);
}

fn instanced() -> File {
    let mut file = File::cube();
    let places = file.array(&[[0.0; 3], [5.0, 0.0, 0.0], [10.0, 0.0, 0.0]]);
    let scales = file.array(&[[1.0; 3], [-1.0, 1.0, 1.0], [0.5; 3]]);
    let attributes = json!({ "attributes": { "TRANSLATION": places, "SCALE": scales } });
    file.json["nodes"][0] =
        json!({ "mesh": 0, "scale": [2, 1, 1], "extensions": { "EXT_mesh_gpu_instancing": attributes } });
    file
}

#[test]
fn gpu_instances_are_copies_within_their_node_and_within_the_limits() {
    let mut file = instanced();
    assert_eq!((file.mesh().volume(), file.mesh().bounds().unwrap().1.x), (34.0, 21.0));
    file.json["accessors"][5] = json!({ "componentType": 5126, "type": "VEC3", "count": 1_000_000_000 });
    assert!(file.load().unwrap_err().contains("would pass the limit"));
}

#[test]
fn what_cannot_affect_the_mesh_neither_refuses_nor_warns() {
    let mut file = File::cube();
    let unseen =
        json!(["KHR_lights_punctual", "KHR_animation_pointer", "KHR_texture_transform", "KHR_node_visibility"]);
    (file.json["extensionsUsed"], file.json["extensionsRequired"]) = (unseen.clone(), unseen);
    (file.json["animations"], file.json["cameras"]) = (json!([{ "channels": "broken" }]), json!([{ "type": 7 }]));
    (file.json["scene"], file.json["scenes"]) = (json!(1.0), json!([{}, { "nodes": [0.0, 1] }, { "nodes": [99] }]));
    let hidden = json!({ "KHR_node_visibility": { "visible": false }, "KHR_lights_punctual": { "light": 5 } });
    file.push("nodes", json!({ "mesh": 0, "camera": 8, "extensions": hidden }));
    let (geometry, warnings) = load("a.glb", &file.glb(), &[]).unwrap();
    assert_eq!((geometry.mesh, warnings), (File::cube().mesh(), vec![]));
}

#[test]
fn a_property_that_is_null_is_one_that_is_missing() {
    let mut file = File::cube();
    file.json["nodes"][0] = json!({ "mesh": 0, "name": null, "children": null, "rotation": null, "extensions": null });
    (file.primitive()["targets"], file.json["accessors"][0]["byteOffset"]) = (Value::Null, Value::Null);
    assert_eq!(file.mesh(), File::cube().mesh());
}

#[test]
fn damaged_poses_give_an_error_or_a_valid_mesh() {
    let mut bent = File::skinned();
    bent.json["nodes"][2]["rotation"] = json!([0.2, 0, 0, 1]);
    (bent.primitive()["targets"], bent.json["meshes"][0]["weights"]) = (json!([{ "POSITION": 1 }]), json!([0.1]));
    for glb in [bent.glb(), instanced().glb()] {
        let loaded = mutations(&glb, 1000).flat_map(|bytes| load("a.glb", &bytes, &[]));
        assert!(loaded.inspect(|(geometry, _)| assert_eq!(geometry.mesh.validate(), Ok(()))).count() > 100);
    }
}

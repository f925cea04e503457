//! Writing a mesh with its skeleton and animations.

use bevy_math::{Affine3A, Mat4, Vec4};
use kiln_core::geometry::{Clip, Geometry, Interpolation, Joint, Property, Rig, Skin, Track};
use serde_json::{Value, json};

use super::{FLOAT, Glb, VERTEX_BUFFER, node};

const UNSIGNED_SHORT: u32 = 5123;

impl Glb {
    /// The node of the mesh, and that of the skeleton. Only its joints place a skinned mesh, so neither is under the other.
    pub(super) fn character(&mut self, name: &str, geometry: &Geometry, rig: &Rig) -> Result<[usize; 2], String> {
        let (Skin { joints, inverse_binds, influences }, all) = (rig.skin(&geometry.mesh), &rig.skeleton.joints);
        let first: usize = self.lists.get("nodes").and_then(Value::as_array).map_or(0, Vec::len);
        let children = |parent: Option<usize>| {
            let own = (0..all.len()).filter(|&at: &usize| all[at].parent.map(|own: u32| own as usize) == parent);
            Vec::from_iter(own.map(|at: usize| first + at))
        };
        for (index, Joint { name, translation, rotation, scale, .. }) in all.iter().enumerate() {
            let own: Value = json!({
                "name": name, "translation": translation.to_array(), "rotation": rotation.to_array(), "scale": scale.to_array(),
            });
            self.add_parent(own, children(Some(index)));
        }
        let [outer, inner] = rig.roots();
        let inner: usize = self.add_parent(node(&inner, None), children(None));
        let outer: usize = self.add_parent(node(&outer, None), vec![inner]);
        let root: usize = self.add_parent(json!({ "name": format!("{name} skeleton") }), vec![outer]);
        rig.skeleton.clips.iter().for_each(|clip: &Clip| self.clip(clip, first));

        let matrices: Value = self.floats(&Vec::from_iter(inverse_binds.iter().flat_map(Mat4::to_cols_array)), 16);
        let joints: Vec<usize> = [root].into_iter().chain(joints.iter().map(|joint: &usize| first + joint)).collect();
        let skin: Value =
            json!({ "joints": joints, "skeleton": root, "inverseBindMatrices": self.add("accessors", matrices) });
        let mut own: Value = node(&Affine3A::IDENTITY, self.mesh(name, geometry, &influences)?);
        (own["name"], own["skin"]) = (name.into(), self.add("skins", skin).into());
        Ok([self.add("nodes", own), root])
    }

    /// The accessors of a primitive's joints and weights, of which each vertex has four.
    pub(super) fn influences(&mut self, joints: &[f32], weights: &[f32]) -> [(String, Value); 2] {
        let bytes: Vec<u8> = joints.iter().flat_map(|&own: &f32| (own as u16).to_le_bytes()).collect();
        let view: usize = self.view(&bytes, Some(VERTEX_BUFFER));
        let joints: Value =
            json!({ "bufferView": view, "componentType": UNSIGNED_SHORT, "count": joints.len() / 4, "type": "VEC4" });
        [("JOINTS_0".into(), joints), ("WEIGHTS_0".into(), self.attribute(weights.as_chunks::<4>().0.iter().copied()))]
    }

    fn clip(&mut self, clip: &Clip, first_joint: usize) {
        let (mut samplers, mut channels): (Vec<Value>, Vec<Value>) = (Vec::new(), Vec::new());
        for Track { joint, property, interpolation, times, values } in &clip.tracks {
            let (path, width): (&str, usize) = match property {
                Property::Translation => ("translation", 3),
                Property::Rotation => ("rotation", 4),
                Property::Scale => ("scale", 3),
            };
            let interpolation: &str = match interpolation {
                Interpolation::Step => "STEP",
                Interpolation::Linear => "LINEAR",
                Interpolation::Cubic => "CUBICSPLINE",
            };
            let mut input: Value = self.floats(times, 1);
            (input["min"], input["max"]) = (json!([times.first()]), json!([times.last()]));
            let numbers = values.iter().flat_map(|own: &Vec4| own.to_array().into_iter().take(width));
            let output: Value = self.floats(&Vec::from_iter(numbers), width);
            let [input, output] = [input, output].map(|own: Value| self.add("accessors", own));
            channels.push(
                json!({ "sampler": samplers.len(), "target": { "node": first_joint + *joint as usize, "path": path } }),
            );
            samplers.push(json!({ "input": input, "output": output, "interpolation": interpolation }));
        }
        self.add("animations", json!({ "name": clip.name, "samplers": samplers, "channels": channels }));
    }

    /// An accessor that is not one of vertices.
    fn floats(&mut self, numbers: &[f32], width: usize) -> Value {
        let view: usize = self.view(&Vec::from_iter(numbers.iter().flat_map(|own: &f32| own.to_le_bytes())), None);
        let shape: String = match width {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{width}"),
        };
        json!({ "bufferView": view, "componentType": FLOAT, "count": numbers.len() / width, "type": shape })
    }
}

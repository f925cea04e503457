//! Writing materials, with their textures and images.

use bevy_color::ColorToComponents;
use kiln_core::texture::{Bitmap, Placement, Surface, Transparency};
use serde_json::{Value, json};

use super::{Glb, unit};
use crate::gltf::{optics, samplers};
use crate::image;

const TRANSFORM: &str = "KHR_texture_transform";

impl Glb {
    pub(super) fn material(&mut self, surface: Surface) -> Result<usize, String> {
        if let Some(known) = self.surfaces.iter().position(|known| *known == surface) {
            return Ok(known);
        }
        let glow: f32 = surface.emissive.to_vec3().max_element().clamp(1.0, f32::MAX);
        let mut material: Value = json!({
            "pbrMetallicRoughness": {
                "baseColorFactor": unit(surface.color.to_vec4()),
                "metallicFactor": surface.metallic.clamp(0.0, 1.0),
                "roughnessFactor": surface.roughness.clamp(0.0, 1.0),
            },
            "emissiveFactor": unit(surface.emissive.to_vec4() / glow)[..3],
            "doubleSided": surface.double_sided,
            "alphaMode": match surface.transparency {
                Transparency::Opaque => "OPAQUE",
                Transparency::Cutout => "MASK",
                Transparency::Blend => "BLEND",
            },
        });
        if !surface.label.is_empty() {
            material["name"] = surface.label.as_str().into();
        }
        if surface.transparency == Transparency::Cutout && surface.cutoff != 0.5 {
            material["alphaCutoff"] = surface.cutoff.into();
        }
        for (name, map) in
            [("baseColorTexture", &surface.color_map), ("metallicRoughnessTexture", &surface.metallic_roughness_map)]
        {
            if let Some(map) = map {
                material["pbrMetallicRoughness"][name] = self.map(map)?;
            }
        }
        for (name, map, property, strength) in [
            ("normalTexture", &surface.normal_map, "scale", surface.normal_strength),
            ("emissiveTexture", &surface.emissive_map, "", 1.0),
            ("occlusionTexture", &surface.occlusion_map, "strength", surface.occlusion_strength),
        ] {
            let Some(map) = map else { continue };
            material[name] = self.map(map)?;
            if strength != 1.0 {
                material[name][property] = strength.into();
            }
        }
        for (name, settings) in optics::write(&surface, glow) {
            material["extensions"][name] = settings;
            self.extensions.insert(name);
        }
        self.surfaces.push(surface);
        Ok(self.add("materials", material))
    }

    fn map(&mut self, bitmap: &Bitmap) -> Result<Value, String> {
        let (source, sampler) = (self.image(bitmap)?, self.add_once("samplers", samplers::write(bitmap.sampling())));
        let mut map: Value =
            json!({ "index": self.add_once("textures", json!({ "source": source, "sampler": sampler })) });
        let placement @ Placement { channel, scale, rotation, offset } = bitmap.sampling().placement;
        if channel != 0 {
            map["texCoord"] = channel.into();
        }
        if placement.moves() {
            map["extensions"][TRANSFORM] =
                json!({ "offset": offset.to_array(), "rotation": rotation, "scale": scale.to_array() });
            self.extensions.insert(TRANSFORM);
        }
        Ok(map)
    }

    fn image(&mut self, bitmap: &Bitmap) -> Result<usize, String> {
        if let Some(known) = self.images.iter().position(|known: &Bitmap| known.has_pixels_of(bitmap)) {
            return Ok(known);
        }
        self.images.push(bitmap.clone());
        let (bytes, kind) = image::write(bitmap)?;
        let view: usize = self.view(&bytes, None);
        Ok(self.add("images", json!({ "bufferView": view, "mimeType": kind.to_mime_type() })))
    }

    fn add_once(&mut self, list: &str, item: Value) -> usize {
        let known =
            self.lists.get(list).and_then(Value::as_array).and_then(|all| all.iter().position(|own| *own == item));
        known.unwrap_or_else(|| self.add(list, item))
    }
}

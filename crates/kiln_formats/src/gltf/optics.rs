//! glTF's material extensions that consist of factors, in both directions.

use std::collections::BTreeMap;

use kiln_core::texture::{Optics, Surface};
use serde_json::{Value, json};

const UNLIT: &str = "KHR_materials_unlit";
const GLOW: &str = "KHR_materials_emissive_strength";

/// The extension and the property of a factor, its greatest value, and its place.
type Factor = (&'static str, &'static str, f32, fn(&mut Optics) -> &mut [f32]);

macro_rules! factors {
    ($($extension:literal $property:literal $most:expr => $field:ident;)*) => {
        &[$((concat!("KHR_materials_", $extension), $property, $most, |own| own.$field.as_slice()),)*]
    };
}

const FACTORS: &[Factor] = factors! {
    "transmission" "transmissionFactor" 1.0 => transmission;
    "diffuse_transmission" "diffuseTransmissionFactor" 1.0 => diffuse_transmission;
    "ior" "ior" 1000.0 => ior;
    "volume" "thicknessFactor" f32::MAX => thickness;
    "volume" "attenuationDistance" f32::MAX => attenuation_distance;
    "volume" "attenuationColor" 1.0 => attenuation_color;
    "clearcoat" "clearcoatFactor" 1.0 => clearcoat;
    "clearcoat" "clearcoatRoughnessFactor" 1.0 => clearcoat_roughness;
    "specular" "specularFactor" 1.0 => specular;
    "specular" "specularColorFactor" 1000.0 => specular_tint;
    "anisotropy" "anisotropyStrength" 1.0 => anisotropy;
    "anisotropy" "anisotropyRotation" f32::MAX => anisotropy_rotation;
};

/// Extensions, each with the factor that switches it on. While that is 0 or missing, nothing of it shows.
const SWITCHES: [(&str, &str); 8] = [
    ("KHR_materials_sheen", "sheenColorFactor"),
    ("KHR_materials_iridescence", "iridescenceFactor"),
    ("KHR_materials_dispersion", "dispersion"),
    ("KHR_materials_transmission", "transmissionFactor"),
    ("KHR_materials_diffuse_transmission", "diffuseTransmissionFactor"),
    ("KHR_materials_volume", "thicknessFactor"),
    ("KHR_materials_clearcoat", "clearcoatFactor"),
    ("KHR_materials_anisotropy", "anisotropyStrength"),
];

trait Numbers {
    fn as_slice(&mut self) -> &mut [f32];
}

impl Numbers for f32 {
    fn as_slice(&mut self) -> &mut [f32] {
        std::slice::from_mut(self)
    }
}

impl Numbers for bevy_math::Vec3 {
    fn as_slice(&mut self) -> &mut [f32] {
        self.as_mut()
    }
}

fn numbers(value: &Value) -> impl Iterator<Item = f32> {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
        .iter()
        .filter_map(Value::as_f64)
        .map(|own| own as f32)
}

/// Applies a material's extensions, and returns the names of those, or of their properties, that show but are lost.
pub(super) fn read(extensions: &BTreeMap<String, Value>, surface: &mut Surface) -> Vec<String> {
    let property =
        |extension: &str, name: &str| extensions.get(extension).map_or(&Value::Null, |own: &Value| &own[name]);
    for &(extension, name, most, place) in FACTORS {
        let least: f32 = if name.ends_with("Rotation") { -most } else { 0.0 };
        let given = numbers(property(extension, name)).map(|number: f32| number.clamp(least, most));
        place(&mut surface.optics).iter_mut().zip(given).for_each(|(own, given)| *own = given);
    }
    surface.unlit = extensions.contains_key(UNLIT);
    let glow: f32 = numbers(property(GLOW, "emissiveStrength")).next().unwrap_or(1.0);
    surface.emissive = bevy_color::LinearRgba { alpha: 1.0, ..surface.emissive * glow };

    let mut losses: Vec<String> = Vec::new();
    for (extension, settings) in extensions {
        let switch = SWITCHES.iter().find(|(own, _)| own == extension);
        if switch.is_some_and(|(_, factor)| numbers(&settings[factor]).all(|number: f32| number == 0.0)) {
            continue;
        }
        if FACTORS.iter().any(|(own, ..)| own == extension) {
            let is_lost = |(name, value): &(&String, &Value)| {
                name.ends_with("Texture")
                    || (*name == "diffuseTransmissionColorFactor" && numbers(value).any(|own| own != 1.0))
            };
            losses.extend(settings.as_object().into_iter().flatten().filter(is_lost).map(|(name, _)| name.clone()));
        } else if extension.starts_with("KHR_materials_") && ![UNLIT, GLOW].contains(&extension.as_str()) {
            losses.push(extension.clone());
        }
    }
    losses
}

/// The extensions of a material whose emitted colour is to be multiplied by `glow`.
pub(super) fn write(surface: &Surface, glow: f32) -> BTreeMap<&'static str, Value> {
    if surface.unlit {
        return [(UNLIT, json!({}))].into();
    }
    let mut extensions: BTreeMap<&str, Value> = BTreeMap::new();
    extensions.extend((glow > 1.0).then(|| (GLOW, json!({ "emissiveStrength": glow }))));
    let (mut own, mut default) = (surface.optics, Optics::default());
    for &(extension, name, _, place) in FACTORS {
        if place(&mut own) != place(&mut default) {
            extensions.entry(extension).or_default()[name] = match place(&mut own) {
                [one] => json!(one),
                several => json!(several),
            };
        }
    }
    extensions
}

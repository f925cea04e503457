//! Materials on their way in and out.

use bevy_math::Affine3A;
use kiln_core::texture::Surface;

use super::*;
use crate::gltf::write;

fn with_material(material: Value) -> File {
    let mut file = painted_cube();
    file.json["materials"][1] = material;
    file
}

fn read(file: &File) -> (Surface, Vec<String>) {
    let (geometry, warnings) = load("a.glb", &file.glb(), &[]).unwrap();
    (Surface::clone(geometry.material(0).unwrap()), warnings)
}

fn json_of(glb: &[u8]) -> Value {
    serde_json::from_slice(&gltf::Glb::from_slice(glb).unwrap().json).unwrap()
}

fn ornate() -> File {
    let moved = json!({ "KHR_texture_transform": { "offset": [0.5, 0.25], "rotation": 1.5, "scale": [2.0, -3.0] } });
    let mut file = with_material(json!({
        "name": "Wood", "alphaMode": "MASK", "alphaCutoff": 0.125, "doubleSided": false, "emissiveFactor": [0.0, 0.0, 0.0],
        "pbrMetallicRoughness": {
            "baseColorFactor": [1.0, 1.0, 1.0, 1.0], "metallicFactor": 0.0, "roughnessFactor": 1.0,
            "baseColorTexture": { "index": 0, "extensions": moved },
        },
        "normalTexture": { "index": 1, "scale": 0.25 },
        "occlusionTexture": { "index": 1, "texCoord": 1, "strength": 0.5 },
        "extensions": {
            "KHR_materials_transmission": { "transmissionFactor": 0.75 },
            "KHR_materials_volume": { "thicknessFactor": 2.0, "attenuationDistance": 3.0, "attenuationColor": [1.0, 0.5, 0.0] },
            "KHR_materials_ior": { "ior": 1.25 },
            "KHR_materials_clearcoat": { "clearcoatFactor": 1.0, "clearcoatRoughnessFactor": 0.25 },
            "KHR_materials_specular": { "specularFactor": 0.5, "specularColorFactor": [2.0, 1.0, 0.0] },
            "KHR_materials_anisotropy": { "anisotropyStrength": 0.5, "anisotropyRotation": -1.0 },
        },
    }));
    file.json["textures"] = json!([{ "source": 0, "sampler": 0 }, { "source": 0, "sampler": 1 }]);
    file.json["samplers"] = json!([
        { "magFilter": 9728, "minFilter": 9728, "wrapS": 33071, "wrapT": 33648 },
        { "magFilter": 9729, "minFilter": 9985 },
    ]);
    file
}

#[test]
fn all_that_a_material_says_is_written_back_with_its_image_as_it_was() {
    let file = ornate();
    assert_eq!(read(&file).1, [""; 0]);
    let glb = write(&[("crate", &file.load().unwrap(), Affine3A::IDENTITY)]).unwrap();
    let written = json_of(&glb);
    assert_eq!(written["materials"][0], file.json["materials"][1]);
    assert_eq!((&written["textures"], &written["samplers"]), (&file.json["textures"], &file.json["samplers"]));
    assert_eq!(written["extensionsUsed"].as_array().unwrap().len(), 7);
    let attributes = written["meshes"][0]["primitives"][0]["attributes"].as_object().unwrap();
    assert!(attributes.contains_key("TANGENT") && attributes.contains_key("TEXCOORD_1"));
    assert_eq!((&written["meshes"][0]["name"], written["images"].as_array().unwrap().len()), (&json!("crate"), 1));
}

#[test]
fn a_turned_map_is_read_where_the_specification_says() {
    let turned = json!({ "offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2, "scale": [0.5, 0.25] });
    let map = json!({ "index": 0, "extensions": { "KHR_texture_transform": turned } });
    let (surface, _) = read(&with_material(json!({ "emissiveTexture": map })));
    let placement = surface.emissive_map.unwrap().sampling().placement;
    assert!(placement.apply(Vec2::X).abs_diff_eq(Vec2::new(0.0, 0.5), 1e-6));
    assert!(placement.apply(Vec2::Y).abs_diff_eq(Vec2::new(0.25, 1.0), 1e-6));
}

#[test]
fn what_shows_and_is_lost_is_named_and_what_does_not_show_is_not() {
    let map = json!({ "index": 0 });
    for (extension, settings, loss) in [
        ("sheen", json!({ "sheenColorFactor": [0, 0, 0], "sheenRoughnessFactor": 1 }), None),
        ("sheen", json!({ "sheenColorFactor": [0, 1, 0] }), Some("KHR_materials_sheen")),
        ("iridescence", json!({}), None),
        ("clearcoat", json!({ "clearcoatTexture": map }), None),
        ("clearcoat", json!({ "clearcoatFactor": 1, "clearcoatTexture": map }), Some("clearcoatTexture")),
        ("specular", json!({ "specularColorTexture": map }), Some("specularColorTexture")),
        ("fur", json!({}), Some("KHR_materials_fur")),
    ] {
        let material = json!({ "name": "Felt", "extensions": { format!("KHR_materials_{extension}"): settings } });
        let expected = loss.map(|loss| format!("a.glb: material `Felt` is without its `{loss}`"));
        assert_eq!(read(&with_material(material)).1, Vec::from_iter(expected));
    }
}

#[test]
fn a_lost_map_leaves_neither_a_lamp_nor_a_black_mirror() {
    let lost = json!({ "index": 1 });
    let pbr = json!({ "metallicRoughnessTexture": lost });
    let material = json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": lost, "pbrMetallicRoughness": pbr });
    let (surface, warnings) = read(&with_material(material));
    assert_eq!((surface, warnings.len()), (Surface::default(), 1));
}

#[test]
fn a_glossy_material_reflects_as_much_once_it_is_metallic() {
    let convert =
        |settings| read(&with_material(json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": settings } }))).0;
    let gold =
        convert(json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.25], "glossinessFactor": 0.75 }));
    assert!((gold.metallic - 1.0).abs() < 1e-4 && (gold.color.green - 0.75).abs() < 1e-4 && gold.roughness == 0.25);
    let paint = convert(json!({ "diffuseFactor": [0.5, 0, 0, 1], "specularFactor": [0.04, 0.04, 0.04] }));
    assert!(paint.metallic < 1e-4 && (paint.color.red - 0.5).abs() < 1e-4);
    let painted = convert(json!({ "diffuseTexture": { "index": 0 } }));
    assert_eq!((painted.color_map, painted.metallic), (Some(swatch()), 0.0));

    let mapped = convert(json!({ "diffuseFactor": [0, 0, 0, 1], "specularGlossinessTexture": { "index": 0 } }));
    assert_eq!(mapped.color_map.unwrap().pixels()[5][..2], swatch().pixels()[5][..2]);
    assert_eq!(mapped.metallic_roughness_map.unwrap().pixels()[5], [255, 5, 255, 255]);
}

#[test]
fn damaged_materials_give_an_error_or_a_model_that_can_be_written() {
    let glb = ornate().glb();
    let loaded = mutations(&glb, 1500).flat_map(|bytes| load("a.glb", &bytes, &[]));
    let rewritten = |(geometry, _)| load("b.glb", &write(&[("b", &geometry, Affine3A::IDENTITY)]).unwrap(), &[]);
    assert!(loaded.flat_map(rewritten).count() > 200);
}

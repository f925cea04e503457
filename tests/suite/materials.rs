//! Materials, as the renderer gets them.
#![cfg(feature = "render")]

use bevy::mesh::VertexAttributeValues;
use bevy::pbr::{ExtendedMaterial, MaterialExtension, ScreenSpaceTransmission};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::{Procedural, ProceduralPart};
use kiln_testing::*;

fn dressed(game: &mut Game, material: &str, mesh: &str) -> Entity {
    let textures = "\"ramp\": [Gradient()], \"check\": [Checker()], \"bumps\": [Noise(), NormalMap()]";
    game.spawn_chains(&format!("{textures}, \"paint\": [{material}], \"main\": [{mesh}, ApplyMaterial(inputs: {{ \"material\": \"paint\" }}), Output()]"))
}

fn standard(game: &Game, part: Entity) -> &StandardMaterial {
    game.assets::<StandardMaterial>().get(game.get::<MeshMaterial3d<StandardMaterial>>(part)).unwrap()
}

#[test]
fn every_map_is_fed_by_a_texture_in_the_right_colour_space() {
    let mut game = Game::new();
    let inputs = r#"{ "color": "check", "alpha": "ramp", "normal": "bumps", "metallic": "ramp", "roughness": "check", "emissive": "ramp", "occlusion": "ramp" }"#;
    let material =
        format!("Material(emissive: \"#f00\", glow: 3, transparency: Blend, resolution: (8, 8), inputs: {inputs})");
    let entity = dressed(&mut game, &material, "Cube()");
    let material = standard(&game, game.parts(entity)[0]);
    assert_eq!((material.alpha_mode, material.emissive), (AlphaMode::Blend, LinearRgba::rgb(3.0, 0.0, 0.0)));
    let map = |handle: &Option<Handle<Image>>| {
        let image = game.assets::<Image>().get(handle.as_ref().unwrap()).unwrap();
        (image.texture_descriptor.format.is_srgb(), image.data.as_ref().unwrap()[4..8].to_vec())
    };
    assert_eq!(map(&material.base_color_texture), (true, vec![0, 0, 0, 48]));
    assert_eq!(map(&material.metallic_roughness_texture), (false, vec![255, 0, 48, 255]));
    assert_eq!(map(&material.emissive_texture), (true, vec![120, 120, 120, 255]));
    assert_eq!(map(&material.occlusion_texture), (false, vec![48, 48, 48, 255]));
    assert!(!map(&material.normal_map_texture).0);
}

#[test]
fn glass_makes_cameras_see_through_it_and_leaves_the_settings_of_a_game() {
    let mut game = Game::new();
    let plain = game.world().spawn(Camera3d::default()).id();
    let tuned = game.world().spawn((Camera3d::default(), ScreenSpaceTransmission { steps: 3, ..default() })).id();
    dressed(&mut game, "Material()", "Cube()");
    assert!(!game.world().entity(plain).contains::<ScreenSpaceTransmission>());

    dressed(&mut game, "Material(transmission: 1)", "Cube()");
    let late = game.world().spawn(Camera3d::default()).id();
    game.frames(1);
    assert_eq!([plain, tuned, late].map(|camera| game.get::<ScreenSpaceTransmission>(camera).steps), [1, 3, 1]);
}

#[test]
fn a_normal_map_brings_unit_tangents_whatever_the_uvs() {
    let mut game = Game::new();
    let material = "Material(resolution: (4, 4), inputs: { \"normal\": \"bumps\" })";
    for mesh in [
        "Grid()",
        "Sphere(), ProjectUvs(fit: false, size: (0, 0, 0))",
        "Cube(), ExtrudeFaces(), SelectAll()",
        "Sphere(), Retile(vertices: 50)",
    ] {
        let entity = dressed(&mut game, material, mesh);
        let drawn = game.drawn(game.parts(entity)[0]);
        let Some(VertexAttributeValues::Float32x4(tangents)) = drawn.attribute(Mesh::ATTRIBUTE_TANGENT) else {
            panic!("{mesh}")
        };
        for (&tangent, &normal) in
            tangents.iter().zip(drawn.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap())
        {
            let (along, normal) = (Vec3::from_slice(&tangent), Vec3::from(normal));
            assert!(
                along.is_normalized()
                    && normal.is_normalized()
                    && along.dot(normal).abs() < 1e-3
                    && tangent[3].abs() == 1.0
            );
            // On a grid, green must point up the image, which is -Z.
            assert!(mesh != "Grid()" || (along == Vec3::X && normal.cross(along) * tangent[3] == Vec3::NEG_Z));
        }
    }
}

#[test]
fn toon_has_a_material_of_its_own_and_an_outline_is_a_larger_shell_inside_out() {
    let mut game = Game::new();
    let entity = dressed(&mut game, "Material(), Toon(), Outline(color: \"#00f\", width: 0.5)", "Sphere()");
    let [ball, shell] = game.parts(entity)[..] else { panic!() };
    assert!(!game.world().entity(ball).contains::<MeshMaterial3d<StandardMaterial>>());
    assert!(game.get::<ProceduralPart>(shell).is_outline && standard(&game, shell).unlit);
    assert_eq!(standard(&game, shell).base_color.to_linear(), LinearRgba::BLUE);
    assert_near(PolyMesh::try_from(game.drawn(shell)).unwrap().volume() / game.mesh(entity).volume(), -3.375, 1e-3);
}

#[derive(Asset, AsBindGroup, Reflect, Clone, Default)]
struct Shimmer {}

impl MaterialExtension for Shimmer {}

#[test]
fn a_game_supplies_a_material_of_any_type_by_label() {
    type Custom = ExtendedMaterial<StandardMaterial, Shimmer>;
    let mut game = Game::new();
    game.app.init_asset::<Custom>();
    let entity = dressed(&mut game, "Material(label: \"lid\")", "Cube(), SelectByNormal()");
    let [sides, lid] = game.parts(entity)[..] else { panic!() };
    let (custom, plain) = (game.add(Custom::default()), game.add(StandardMaterial::default()));

    let ran = game.ran(|game| game.edit::<Procedural>(entity).set_material("lid", custom.clone()));
    assert!(ran.is_empty() && !game.world().entity(lid).contains::<MeshMaterial3d<StandardMaterial>>());
    assert_eq!(game.get::<MeshMaterial3d<Custom>>(lid).0, custom);

    game.edit::<Procedural>(entity).set_material("lid", plain.clone());
    game.settle();
    assert!(!game.world().entity(lid).contains::<MeshMaterial3d<Custom>>());
    assert!(
        game.get::<MeshMaterial3d<StandardMaterial>>(lid).0 == plain
            && game.get::<MeshMaterial3d<StandardMaterial>>(sides).0 != plain
    );
}

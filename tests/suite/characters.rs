//! Joints and weights on their way from a file, through the nodes, to a skinned mesh and out again.

use std::f32::consts::FRAC_PI_2;

use base64::Engine;
use bevy::animation::AnimationPlugin;
use bevy::mesh::VertexAttributeValues;
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;
use bevy_kiln::ProceduralSkeleton;
use bevy_kiln::prelude::*;
use kiln_testing::*;
use serde_json::{Value, json};

const FUR: &str = r#""fur": [Noise(space: Flat), Patches(resolution: 32)],"#;

/// A bar from 0 to 4 along Y. In one second of `Wave`, all above its elbow at 2 turns a quarter about Z.
fn arm() -> Value {
    let ring = |y: f32| [(-0.3, -0.3), (-0.3, 0.3), (0.3, 0.3), (0.3, -0.3)].map(|(x, z)| [x, y, z]);
    let positions = [0.0, 1.8, 2.2, 4.0].map(ring).concat();
    let sides =
        (0..12_u32).flat_map(|at| [(at, at / 4 * 4 + (at + 1) % 4)]).flat_map(|(a, b)| [a, b, b + 4, a, b + 4, a + 4]);
    let indices: Vec<u32> = sides.chain([0, 2, 1, 0, 3, 2, 12, 13, 14, 12, 14, 15]).collect();
    let joints: Vec<[u8; 4]> = positions.iter().map(|at| [u8::from(at[1] > 2.0), 0, 0, 0]).collect();
    let binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::Y * -2.0)];
    let turns = [0.0, FRAC_PI_2, FRAC_PI_2].map(Quat::from_rotation_z);
    let arrays: [(&[u8], u32, &str, usize); 7] = [
        (bytemuck::cast_slice(&positions), 5126, "VEC3", 16),
        (bytemuck::cast_slice(&indices), 5125, "SCALAR", indices.len()),
        (joints.as_flattened(), 5121, "VEC4", 16),
        (bytemuck::cast_slice(&[Vec4::X; 16]), 5126, "VEC4", 16),
        (bytemuck::cast_slice(&binds), 5126, "MAT4", 2),
        (bytemuck::cast_slice(&[0.0_f32, 1.0, 9.0]), 5126, "SCALAR", 3),
        (bytemuck::cast_slice(&turns), 5126, "VEC4", 3),
    ];
    let buffer = |bytes: &[u8]| json!({ "uri": format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes)) });
    json!({
        "asset": { "version": "2.0" },
        "buffers": arrays.map(|own| buffer(own.0)),
        "bufferViews": Vec::from_iter((0..7).map(|at| json!({ "buffer": at, "byteLength": arrays[at].0.len() }))),
        "accessors": Vec::from_iter((0..7).map(|at| json!({ "bufferView": at, "componentType": arrays[at].1, "type": arrays[at].2, "count": arrays[at].3 }))),
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3 }, "indices": 1 }] }],
        "nodes": [{ "mesh": 0, "skin": 0 }, { "name": "upper arm", "children": [2] }, { "name": "elbow", "translation": [0, 2, 0] }],
        "skins": [{ "joints": [1, 2], "inverseBindMatrices": 4 }],
        "animations": [{
            "name": "Wave",
            "samplers": [{ "input": 5, "output": 6 }],
            "channels": [{ "sampler": 0, "target": { "node": 2, "path": "rotation" } }],
        }],
    })
}

fn stage() -> Game {
    let mut game = Game::new();
    game.app.add_plugins(AnimationPlugin);
    game.write("arm.gltf", arm().to_string());
    game
}

fn character(game: &mut Game, chains: &str, steps: &str, animation: &str) -> Entity {
    let entity = game.spawn_chains(&format!(r#"{chains} "main": [{steps}]"#));
    game.edit::<Procedural>(entity).set_animation(animation);
    game.settle();
    entity
}

/// Each vertex of the parts at rest and where its joints put it at a moment, as a shader would.
fn posed(game: &mut Game, entity: Entity, seconds: f32) -> Vec<[Vec3; 2]> {
    let player = game.get::<ProceduralSkeleton>(entity).player();
    game.edit::<AnimationPlayer>(player).playing_animations_mut().for_each(|(_, own)| _ = own.seek_to(seconds).pause());
    game.frames(20);
    let of_part = |part: Entity| {
        let (mesh, skin) = (game.drawn(part), game.get::<SkinnedMesh>(part));
        let binds = game.assets::<SkinnedMeshInverseBindposes>().get(&skin.inverse_bindposes).unwrap();
        let (Some(VertexAttributeValues::Uint16x4(joints)), Some(VertexAttributeValues::Float32x4(weights))) =
            (mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX), mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT))
        else {
            panic!("the mesh has no joints")
        };
        let matrix =
            |joint: u16| game.get::<GlobalTransform>(skin.joints[joint as usize]).to_matrix() * binds[joint as usize];
        let vertices =
            mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap().iter().map(|&own| Vec3::from(own));
        let pose = |(at, rest): (usize, Vec3)| {
            [rest, (0..4).map(|own| matrix(joints[at][own]).transform_point3(rest) * weights[at][own]).sum()]
        };
        vertices.enumerate().map(pose).collect::<Vec<_>>()
    };
    game.parts(entity).into_iter().flat_map(of_part).collect()
}

/// Checks the waving arm, which the graph has put under `place`.
#[track_caller]
fn assert_waves(game: &mut Game, entity: Entity, place: Mat4) {
    let (mut counts, elbow) = ([0; 2], Vec3::Y * 2.0);
    for [rest, moved] in posed(game, entity, 1.0) {
        let own = place.inverse().transform_point3(rest);
        let wanted = if own.y > 2.0 { elbow + Quat::from_rotation_z(FRAC_PI_2) * (own - elbow) } else { own };
        if (own.y - 2.0).abs() > 1.0 {
            assert!(moved.distance(place.transform_point3(wanted)) < 0.01, "{own} has gone to {moved}");
            counts[usize::from(own.y > 2.0)] += 1;
        }
    }
    assert!(counts[0] > 0 && counts[1] > 0);
}

#[test]
fn an_arm_bends_at_its_elbow_whatever_was_done_to_its_mesh() {
    let mut game = stage();
    let chains = format!(
        r#"{FUR} "ink": [Outline(width: 0.01)],
        "tiling": [Retile(vertices: 100, inputs: {{ "mesh": "file" }}), TilePatches(inputs: {{ "patches": "fur" }})],"#
    );
    for steps in [
        "Triangulate()",
        "Subdivide(scheme: Linear), Expand(distance: 0.05)",
        "Bevel(width: 0.05)",
        "Subdivide(scheme: Linear), Decimate(triangles: 60)",
        r#"Retile(vertices: 300), TilePatches(inputs: { "patches": "fur" })"#,
        r#"Retile(vertices: 100), PaintPatches(resolution: 256, direction: (0, 1, 0), inputs: { "patches": "fur" })"#,
        r#"ProjectPatches(inputs: { "tiling": "tiling" })"#,
        r#"ApplyMaterial(inputs: { "material": "ink" })"#,
    ] {
        let entity = character(
            &mut game,
            &chains,
            &format!(r#"Import(name: "file", source: "arm.gltf"), {steps}, Output()"#),
            "Wave",
        );
        assert_waves(&mut game, entity, Mat4::IDENTITY);
    }
}

#[test]
fn the_skeleton_goes_along_with_the_whole_mesh_and_into_a_file() {
    let mut game = stage();
    let steps = r#"Import(source: "arm.gltf"), Rotate(axis: (0, 0, 1), angle: 30), Scale(factor: (2, 0.5, -1)), Retile(vertices: 200),
        Output(transform: (translation: (5, 0, 0)))"#;
    let place = Mat4::from_translation(Vec3::X * 5.0)
        * Mat4::from_scale(Vec3::new(2.0, 0.5, -1.0))
        * Mat4::from_rotation_z(30_f32.to_radians());
    let entity = character(&mut game, "", steps, "Wave");
    assert_waves(&mut game, entity, place);
    game.write("again.glb", &game.get::<ProceduralOutput>(entity).export("again.glb").unwrap()[0].1);
    let again = character(&mut game, "", r#"Import(source: "again.glb"), Output()"#, "Wave");
    assert_waves(&mut game, again, place);
}

#[test]
fn a_weight_is_an_attribute_and_a_joined_mesh_without_any_stands_still() {
    let mut game = stage();
    let chains = r#""arm": [Import(source: "arm.gltf")], "floor": [Cube(), Scale(factor: 0.2)],"#;
    let hat =
        r#"Cube(), Transform(scale: 0.2, translation: (0, 5, 0)), StoreAttribute(attribute: "joint_elbow", value: 1)"#;
    let entity = character(
        &mut game,
        chains,
        &format!(r#"{hat}, Join(inputs: {{ "meshes": ["arm", "floor"] }}), Output()"#),
        "Wave",
    );
    assert_waves(&mut game, entity, Mat4::IDENTITY);
    let upper = game.written(r#"Import(source: "arm.gltf"), SelectWhere(weight: "@joint_upper_arm")"#);
    assert_eq!(weights(&upper).iter().sum::<f32>(), 8.0);
    assert_eq!(game.written(r#"Import(source: "arm.gltf", skeleton: false)"#).attributes().iter().count(), 0);
}

#[test]
fn joints_come_on_request_outlast_edits_and_go_with_their_entity() {
    let mut game = stage();
    let entity = game.spawn_chains(r#""main": [Import(source: "arm.gltf"), Retile(vertices: 100), Output()]"#);
    let is_skinned = |game: &Game| game.drawn(game.parts(entity)[0]).contains_attribute(Mesh::ATTRIBUTE_JOINT_INDEX);
    assert!(!is_skinned(&game) && game.get::<Children>(entity).len() == 1);

    let log = logged(|| {
        game.edit::<Procedural>(entity).set_animation("Wive");
        game.settle();
    });
    assert_contains(log, "Wave");
    let elbow = game.get::<ProceduralSkeleton>(entity).joint("elbow").unwrap();
    game.edit::<Procedural>(entity).set_animation("Wave");
    game.edit::<Procedural>(entity).set_detail(2.0);
    game.settle();
    assert!(is_skinned(&game) && game.get::<ProceduralSkeleton>(entity).joint("elbow") == Some(elbow));

    let clone = game.world().entity_mut(entity).clone_and_spawn_with_opt_out(|cloner| _ = cloner.linked_cloning(true));
    game.settle();
    assert_waves(&mut game, clone, Mat4::IDENTITY);
    assert_eq!(game.all::<AnimationPlayer>().len(), 2);
    game.world().entity_mut(entity).remove::<Procedural>();
    game.frames(1);
    assert!(game.world().get_entity(elbow).is_err() && game.world().get::<ProceduralSkeleton>(entity).is_none());
}

#[test]
fn what_cannot_be_animated_says_why_and_stands_still() {
    let mut game = stage();
    let chains = r#""other": [Import(source: "arm.gltf"), Translate(offset: (3, 0, 0))], "peg": [Cube()],"#;
    for (step, reason) in [
        (r#"Join(inputs: { "meshes": "other" })"#, "skeletons differ"),
        ("Array()", "stand in different places"),
        (r#"Scatter(count: 3, inputs: { "instance": "peg" })"#, "add `Realize`"),
    ] {
        let entity = character(&mut game, chains, &format!(r#"Import(source: "arm.gltf"), {step}, Output()"#), "Wave");
        assert_contains(game.get::<ProceduralOutput>(entity).fallback().unwrap(), reason);
        assert!(game.all::<SkinnedMesh>().is_empty());
    }
    let plain = character(&mut game, "", "Cube(), Output()", "Wave");
    assert_contains(game.get::<ProceduralOutput>(plain).fallback().unwrap(), "no skeleton");
    let misspelt =
        r#""main": [Import(source: "arm.gltf"), StoreAttribute(attribute: "joint_elbo", value: 1), Output()]"#;
    assert_contains(game.warnings(misspelt).concat(), "joint_elbow");
    let mut broken = arm();
    broken["accessors"][6]["count"] = 2.into();
    game.write("broken.gltf", broken.to_string());
    assert_contains(
        game.warnings(r#""main": [Import(source: "broken.gltf"), Output()]"#).concat(),
        "animation 0 is left out",
    );
}

#[test]
fn a_fox_in_fur_walks_as_the_bare_one_does() {
    let (Some(folder), mut game) = (corpus(), stage()) else { return };
    game.write("fox.glb", std::fs::read(folder.join("fox.glb")).unwrap());
    let fur =
        r#"Retile(vertices: 1500), PaintPatches(resolution: 512, direction: (0, 0, 1), inputs: { "patches": "fur" }),"#;
    let [bare, furry] = ["Subdivide(scheme: Linear, levels: 4),", fur].map(|steps| {
        let entity = character(
            &mut game,
            FUR,
            &format!(r#"Import(source: "fox.glb"), Scale(factor: 0.01), {steps} Output()"#),
            "Walk",
        );
        posed(&mut game, entity, 0.3)
    });
    assert!(furry.iter().any(|[rest, moved]| rest.distance(*moved) > 0.1));
    for [rest, moved] in furry.into_iter().step_by(7) {
        let twin =
            bare.iter().min_by(|a, b| a[0].distance_squared(rest).total_cmp(&b[0].distance_squared(rest))).unwrap();
        assert!(twin[1].distance(moved) < 0.02, "{rest} has gone to {moved}, and not to {}", twin[1]);
    }
}

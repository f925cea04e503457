//! Chunks of ground, and levelling them.

use std::collections::BTreeMap;

use bevy::prelude::*;
use kiln_testing::*;

#[test]
fn chunks_meet_exactly_at_any_two_details_and_far_from_the_origin() {
    let mut game = Game::shipped();
    for (chunk, size) in [(Vec2::ZERO, 64.0), (Vec2::new(-1.0, 3.0), 10.1), (Vec2::new(1500.0, -900.0), 64.0)] {
        for (axis, details) in [(0, [1.0, 0.5]), (1, [0.13, 0.7])] {
            let [near, far] = [0, 1].map(|side| {
                let chunk = chunk + Vec2::AXES[axis] * side as f32;
                let entity = game.spawn(
                    game.load("kit/terrain.kiln.ron")
                        .with("chunk", chunk)
                        .with("size", size)
                        .with_detail(details[side]),
                );
                let mesh = game.mesh(entity);
                assert_eq!(folded_area(&mesh, Vec3::Y, false), 0.0);
                let (low, high) = mesh.bounds().unwrap();
                assert!(low.midpoint(high).xz().abs_diff_eq(chunk * size, 0.01));

                let (drawn, edge) = (game.drawn(game.parts(entity)[0]), [high, low][side].xz()[axis]);
                let [positions, normals] = [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL]
                    .map(|own| drawn.attribute(own).unwrap().as_float3().unwrap());
                let colors: &[[f32; 4]] =
                    bytemuck::cast_slice(drawn.attribute(Mesh::ATTRIBUTE_COLOR).unwrap().get_bytes());
                let on_edge = (0..positions.len()).filter(|&vertex| positions[vertex][2 * axis] == edge);
                BTreeMap::from_iter(
                    on_edge.map(|vertex| (positions[vertex].map(f32::to_bits), (normals[vertex], colors[vertex]))),
                )
            });
            assert!(near.len() == 97 && near == far, "{chunk} along {axis}");
        }
    }
}

#[test]
fn the_normals_of_a_chunk_are_those_of_its_height() {
    let mesh = Game::new().written(r#"Terrain(height: "sin(@position.x) + @position.z / 2", size: 4)"#);
    for (corner, normal) in mesh.corner_normals().iter().enumerate() {
        let x = mesh.positions()[mesh.topology().vertex(corner)].x;
        assert!(normal.abs_diff_eq(Vec3::new(-x.cos(), 1.0, -0.5).normalize(), 1e-3));
    }
}

#[test]
fn ground_is_level_under_a_road_and_untouched_beyond_its_banks() {
    let mut game = Game::new();
    let (side, hills) =
        (r#""road": [Path(points: [(-20, 0, 0), (20, 4, 0)])],"#, r#"height: "9 * noise(@position / 5)""#);
    let wild = game.written(&format!("Terrain({hills})"));
    for steps in [
        format!(r#"Terrain({hills}, inputs: {{ "roads": "road" }})"#),
        format!(r#"Terrain({hills}), LevelUnder(inputs: {{ "path": "road" }})"#),
    ] {
        for (own, wild) in game.written_with(side, &steps).positions().iter().zip(wild.positions()) {
            let road = 2.0 + own.x / 10.0;
            match own.z.abs() {
                ..=2.0 => assert_near(own.y, road, 1e-4),
                6.0.. => assert_eq!(own, wild),
                _ => assert!((own.y - road) * (own.y - wild.y) <= 0.0),
            }
        }
    }
}

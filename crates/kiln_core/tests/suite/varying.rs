//! Fields that `@` expressions drive.

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use kiln_testing::*;

const SHEET: &str = "Grid(size: (2, 2), segments: (4, 4))";

#[test]
fn each_deformer_moves_each_vertex_by_its_own_value() {
    let mut game = Game::new();
    let before = game.written(SHEET);
    let cases: [(&str, fn(Vec3) -> Vec3); 9] = [
        (r#"Translate(offset: "vec3(0, @position.x * @position.z, 0)")"#, |at| at.with_y(at.x * at.z)),
        (r#"Translate(offset: (1, "@uv.x", 0))"#, |at| at + Vec3::new(1.0, (at.x + 1.0) / 2.0, 0.0)),
        (r#"Translate(offset: "@position", bind: { "offset.y": "3" })"#, |at| (2.0 * at).with_y(3.0)),
        (r#"Expand(distance: "length(@position)")"#, |at| at.with_y(at.length())),
        (r#"Rotate(angle: "90 * @position.x", axis: (2, 0, 0))"#, |at| {
            Quat::from_rotation_x(at.x * 90_f32.to_radians()) * at
        }),
        (r#"Scale(factor: "2 + @position.x")"#, |at| at * (2.0 + at.x)),
        (r#"Transform(translation: "@normal * @position.z", scale: (2, 1, 1))"#, |at| {
            Vec3::new(2.0 * at.x, at.z, at.z)
        }),
        (r#"Displace(strength: "@position.x", midlevel: 0, inputs: { "texture": "grey" })"#, |at| {
            at.with_y(at.x / 4.0)
        }),
        (r#"SelectWhere(weight: "@position.x"), Translate(offset: (0, 2, 0))"#, |at| at.with_y(2.0 * at.x.max(0.0))),
    ];
    for (step, place) in cases {
        let after = game.written_with(r#""grey": [Formula(color: "0.25")],"#, &format!("{SHEET}, {step}"));
        assert!(
            before.positions().iter().zip(after.positions()).all(|(old, new)| place(*old).distance(*new) < 1e-5),
            "{step}"
        );
    }
}

#[test]
fn an_expression_that_is_the_same_everywhere_gives_what_its_number_does() {
    let mut game = Game::new();
    let start = "Torus(radial: 8, lateral: 5), Select(volumes: [(shape: Above())], falloff: 0.2)";
    for step in [
        "Bend(angle: $, length: $)",
        "Extrude(distance: $)",
        "ExtrudeFaces(offset: $, inset: $)",
        "Rotate(angle: $, axis: ($, 1, 0))",
        "Scale(factor: ($, 1, 1), relative: true)",
    ] {
        let [plain, varied] = ["0.4", r#""0.4 + 0 * @index""#]
            .map(|value| game.written(&format!("{start}, {}", step.replace('$', value))));
        assert!(plain.positions().iter().zip(varied.positions()).all(|(a, b)| a.distance(*b) < 1e-6), "{step}");
    }
}

#[test]
fn extrusion_gives_each_face_or_vertex_its_own_height() {
    let mut game = Game::new();
    // Each prism stands on the plane of the first vertex, which therefore closes it.
    assert_near(game.written(&format!(r#"{SHEET}, ExtrudeFaces(offset: "@index")"#)).volume(), 0.25 * 120.0, 1e-4);
    assert_near(game.written(&format!(r#"{SHEET}, Extrude(distance: "2 + @position.x")"#)).volume(), 8.0, 1e-5);
    assert_near(game.written(r#"Cube(), Spike(height: "3 * max(@normal.y, 0)")"#).volume(), 2.0, 1e-5);
}

#[test]
fn a_value_out_of_bounds_is_an_error_only_where_the_node_acts() {
    let mut game = Game::new();
    assert_contains(
        game.refusal("", r#"Cube(), Spike(height: "@normal.y")"#),
        "`height` is -1, but must be at least 0, at (0, -0.5, 0)",
    );
    let mesh = game
        .written(&format!(r#"{SHEET}, SelectWhere(weight: "@position.x > 0"), Expand(distance: "1 / @position.x")"#));
    assert_eq!(size(&mesh).y, 2.0);
}

#[test]
fn colours_and_uvs_follow_their_expressions() {
    let side = r##""ramp": [Palette(stops: [(0, "#f00"), (1, "#00f")])],"##;
    let steps = r#"VertexColor(color: "sample(ramp, @position.x > 0)"), SetUvs(uv: "@position.zx * 3", channel: 1),
        ProjectUvs(fit: false, center: "@position", size: (0.5, 1, 0.5))"#;
    let mesh = Game::new().written_with(side, &format!("{SHEET}, {steps}"));
    for corner in 0..mesh.topology().corner_count() {
        let at = mesh.corner_position(corner);
        let color = if at.x > 0.0 { Vec4::new(0.0, 0.0, 1.0, 1.0) } else { Vec4::new(1.0, 0.0, 0.0, 1.0) };
        assert!(mesh.colors(0).unwrap()[corner].abs_diff_eq(color, 1e-5));
        assert_eq!(mesh.uvs(1).unwrap()[corner], at.zx() * 3.0);
        assert_eq!((mesh.uvs(0).unwrap()[corner] - 0.5).abs(), Vec2::splat(0.5));
    }
}

#[test]
fn scatter_follows_expressions_between_the_vertices_and_keeps_its_ids_at_any_detail() {
    let mut game = Game::new();
    let entity = game.spawn_chains(
        r#""cube": [Cube()], "main": [Grid(size: (2, 2), segments: (1, 1)), Scatter(
            count: 4000, density: "@position.x * (abs(@position.z) < 0.5)", scale: "1 + @position.x + random(@id)",
            spin: 0, rotation: (0, "90 * @position.z", 0), inputs: { "instance": "cube" }), Output()]"#,
    );
    let coarse = game.geometry(entity).instances.remove(0);
    // With a density of x from 0 to 1, the mean of x is 2/3.
    assert_near(coarse.transforms.iter().map(|own| own.translation.x).sum::<f32>() / 4000.0, 2.0 / 3.0, 0.015);
    for (scale, turn, at) in coarse.transforms.iter().map(|own| own.to_scale_rotation_translation()) {
        assert!(at.x > 0.0 && at.z.abs() < 0.5 && (0.9999..2.0001).contains(&(scale.x - at.x)));
        assert!(turn.abs_diff_eq(Quat::from_rotation_y(at.z * 90_f32.to_radians()), 1e-4));
    }
    game.edit::<Procedural>(entity).set_detail(7.0);
    game.settle();
    let [before, after] = [coarse, game.geometry(entity).instances.remove(0)].map(|copies| {
        let ids = copies.attributes.values::<f32>("id").unwrap().iter().map(|id| id.to_bits());
        ids.zip(copies.transforms.iter().map(|own| own.translation)).collect::<std::collections::BTreeMap<_, _>>()
    });
    assert!(before.iter().filter(|(id, at)| after.get(id).is_some_and(|own| own.distance(**at) < 1e-5)).count() > 3990);
}

#[test]
fn only_the_node_of_a_changed_expression_runs_again() {
    let mut game = Game::new();
    let text = r#"(version: 1, params: { "a": (default: 1), "b": (default: 1) }, chains: { "noise": [Noise(frequency: "b")],
        "main": [Grid(), Expand(distance: "sample(noise)"), Translate(offset: "a * @position"), Output()] })"#;
    let entity = game.spawn_text("a.kiln.ron", text);
    assert_eq!(game.ran(|game| game.set(entity, "a", 2)), ["main.Output", "main.Translate"]);
    assert_eq!(size(&game.mesh(entity)).x, 3.0);
    assert_eq!(
        game.ran(|game| game.set(entity, "b", 2)),
        ["main.Expand", "main.Output", "main.Translate", "noise.Noise"]
    );
}

/// A texture's brightness at the vertices of a sheet, whose UVs and positions both go from 0 to 1.
fn sampled(game: &mut Game, texture: &str) -> Vec<(Vec2, f32)> {
    let steps = r#"Grid(segments: (60, 60)), StoreAttribute(attribute: "at", value: "@uv"), StoreAttribute(value: "sample(it, @uv).g")"#;
    let mesh = game.written_with(&format!(r#""u": [Formula(color: "@uv.x")], "it": [{texture}],"#), steps);
    values(&mesh, "at").into_iter().zip(values(&mesh, "value")).collect()
}

#[test]
fn textures_are_made_moved_and_warped_by_closed_forms() {
    let mut game = Game::new();
    let cases: [(&str, fn(Vec2) -> f32); 5] = [
        (r#"Formula(color: "sample(u) * @position.y")"#, |at| at.x * at.y),
        (r#"Formula(color: "@uv.x"), TransformTexture(scale: (4, 1, 1), offset: (0.5, 0, 0))"#, |at| {
            (at.x - 0.5) / 4.0
        }),
        (r#"Formula(color: "@position.x"), TransformTexture(rotation: (0, 0, 90))"#, |at| at.y),
        (r#"Formula(color: "@uv.x"), WarpTexture(offset: ("@uv.y", 0, 0))"#, |at| at.x + at.y),
        (r#"Formula(color: "@uv.y"), WarpTexture(offset: (0, 2, 0), inputs: { "by": "u" })"#, |at| {
            at.y + 2.0 * at.x - 1.0
        }),
    ];
    for (texture, value) in cases {
        assert!(
            sampled(&mut game, texture).into_iter().all(|(at, found)| (found - value(at)).abs() < 1e-5),
            "{texture}"
        );
    }
}

#[test]
fn bricks_cover_their_share_and_new_textures_tile() {
    let mut game = Game::new();
    // Each of these bricks is 2.5 rows long.
    let bricks = r##"Bricks(counts: (2, 5), joint: 0.25, bevel: 0, color: "#fff", other_color: "#fff", joint_color: "#000"), TransformTexture(scale: (0.0371, 0.0433, 1))"##;
    let all = sampled(&mut game, bricks);
    assert_near(all.iter().map(|(_, own)| own).sum::<f32>() / all.len() as f32, 0.75 * 2.25 / 2.5, 0.02);

    let noises = ["Value", "Billow", "Cells", "Cracks"]
        .map(|kind| format!("Noise(kind: {kind}, frequency: 5, space: Flat, tileable: true)"));
    for texture in noises.iter().map(String::as_str).chain(["Bricks()", "Planks()"]) {
        let [here, there] = ["0.003", "1.003"]
            .map(|by| sampled(&mut game, &format!("{texture}, TransformTexture(offset: ({by}, {by}, 0))")));
        let moved = here.iter().zip(&there).filter(|(a, b)| (a.1 - b.1).abs() > 1e-3).count();
        let (low, high) = here.iter().fold((1.0_f32, 0.0_f32), |(low, high), &(_, own)| (low.min(own), high.max(own)));
        assert!(moved < 4 && high - low > 0.15 && low >= 0.0 && high <= 1.0, "{texture}: {moved}, {low} to {high}");
    }
    assert_contains(
        game.refusal(r#""it": [Noise(kind: Simplex, tileable: true), OutputImage()],"#, "Cube()"),
        "use `Fbm`",
    );
}

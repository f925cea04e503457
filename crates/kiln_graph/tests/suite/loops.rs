//! `Repeat` and `ForEach`.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, Weak};

use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::texture::Surface;
use bevy_kiln::{Context, Geometry, KilnNode, NodeError, Port, parameters};
use kiln_testing::probes::GATES;
use kiln_testing::*;

fn graph(params: &str, chains: &str) -> String {
    format!("(version: 1, params: {{ {params} }}, chains: {{ {chains} }})")
}

#[test]
fn a_repeat_gives_what_its_steps_written_out_do() {
    let mut game = Game::new();
    let round = |index: &str| format!(r#"Extrude(distance: "1 + {index}"), Scale(factor: (0.5, 1, 0.5))"#);
    let start = "Cube(), SelectByNormal()";
    let side = format!(r#""body": [Item(), {}],"#, round("index"));
    let looped = game.written_with(&side, &format!(r#"{start}, Repeat(count: 3, inputs: {{ "body": "body" }})"#));
    assert!(looped == game.written(&format!("{start}, {}, {}, {}", round("0"), round("1"), round("2"))));
    assert_eq!(size(&looped).y, 7.0);
    assert!(
        game.written_with(&side, r#"Cube(), Repeat(count: 0, inputs: { "body": "body" })"#) == game.written("Cube()")
    );
}

#[test]
fn each_part_face_or_point_is_replaced_by_its_own_result() {
    let mut game = Game::new();
    let each = |piece: &str| format!(r#"ForEach(piece: {piece}, inputs: {{ "body": "body" }})"#);
    let row = r#"Cube(), Copy(count: 3), Translate(offset: (30, 0, 0)), SelectWhere(weight: "@position.x > 5")"#;
    let parts = game.written_with(
        r#""body": [Item(), Scale(factor: "2 + index", center: "item.center")],"#,
        &format!("{row}, {}", each("Part")),
    );
    assert_near(parts.volume(), 1.0 + 8.0 + 27.0 + 64.0, 1e-3);
    assert_eq!(parts.bounds().unwrap().1.x, 32.0);

    let body = r#""body": [Item(), Translate(offset: "item.normal * item.area")],"#;
    let faces = game.written_with(body, &format!("Cube(size: (1, 2, 3)), {}", each("Face")));
    assert_eq!((size(&faces), faces.topology().component_count()), (Vec3::new(13.0, 8.0, 7.0), 6));

    let steps = format!(
        r#"Grid(size: (9, 9), segments: (1, 1)), StoreAttribute(attribute: "k", value: "@index + 1"), {}"#,
        each("Point")
    );
    let points = game.written_with(r#""body": [Cube(size: (1, "item.k", 1))],"#, &steps);
    assert_eq!((points.volume().round(), size(&points)), (10.0, Vec3::new(10.0, 4.0, 10.0)));
}

#[test]
fn an_inner_loop_can_read_the_round_and_the_item_of_an_outer_one() {
    let side = r#"
        "inner": [Item(), Join(inputs: { "meshes": "brick" })],
        "brick": [Cube(), Translate(offset: ("2 * index", "2 * row.index", 0))],
        "outer": [Item(name: "row"), Repeat(count: "row.index + 1", inputs: { "body": "inner" })],"#;
    let mesh = Game::new().written_with(side, r#"Join(), Repeat(count: 4, inputs: { "body": "outer" })"#);
    assert_eq!((mesh.topology().component_count(), size(&mesh)), (10, Vec3::new(7.0, 7.0, 1.0)));
}

const STONES: &str = r#"
    "dice": [Random(min: 1, max: 2)],
    "stone": [Noise(space: Flat), Material(resolution: (8, 8))],
    "body": [Cube(size: (0.01, "dice", 0.01)), ApplyMaterial(inputs: { "material": "stone" })],
    "main": [
        Grid(), Scatter(count: "n", keep_surface: false, inputs: { "instance": "seed" }),
        ForEach(piece: Point, inputs: { "body": "body" }), Translate(offset: (0, "lift", 0)), Output(),
    ],
    "seed": [Cube()]"#;

#[test]
fn each_round_has_its_own_seed_but_all_share_their_material() {
    let mut game = Game::new();
    let entity = game.spawn_text("a.kiln.ron", graph(r#""n": (default: 6), "lift": (default: 0)"#, STONES));
    let heights =
        |game: &Game| Vec::from_iter(game.mesh(entity).positions().chunks(8).map(|own| own[0].y.abs().to_bits()));
    let first = heights(&game);
    assert_eq!((std::collections::BTreeSet::from_iter(&first).len(), game.parts(entity).len()), (6, 1));

    let ran = game.ran(|game| game.set(entity, "n", 7));
    assert!(heights(&game)[..6] == first && !ran.contains(&"stone.Material".to_owned()), "{ran:?}");
    assert_eq!(game.ran(|game| game.set(entity, "lift", 1)), ["main.Output", "main.Translate"]);
}

#[test]
fn a_loop_follows_its_parameters_its_subgraph_and_the_time() {
    let mut game = Game::watching();
    let step = |factor: u32| {
        graph(
            r#""by": (default: 0)"#,
            &format!(r#""main": [Input(), Translate(offset: ("{factor} * by", 0, 0)), Output()]"#),
        )
    };
    game.write("step.kiln.ron", step(1));
    let chains = r#""clock": [Time()],
        "body": [Item(), Subgraph(source: "step.kiln.ron", params: { "by": "speed * clock" })],
        "main": [Cube(), Repeat(count: 5, inputs: { "body": "body" }), Output()]"#;
    game.write("a.kiln.ron", graph(r#""speed": (default: 1)"#, chains));
    let procedural = game.load("a.kiln.ron");
    let entity = game.world().spawn((procedural, Playback::paused_at(1.0))).id();
    let reaches = |game: &mut Game, x: f32| {
        game.settle();
        game.until(|game| game.shown(entity).bounds().unwrap().0.x == x - 0.5);
    };
    reaches(&mut game, 5.0);
    game.set(entity, "speed", 2);
    reaches(&mut game, 10.0);
    *game.edit::<Playback>(entity) = Playback::paused_at(3.0);
    reaches(&mut game, 30.0);
    game.write("step.kiln.ron", step(10));
    reaches(&mut game, 300.0);
}

parameters! {
    /// Gives a mesh a new material, which tells for how long that result lives.
    #[derive(Component)]
    pub struct Witness {}
}

static WITNESSES: Mutex<Vec<Weak<Surface>>> = Mutex::new(Vec::new());

fn living() -> usize {
    WITNESSES.lock().unwrap().iter().filter(|own| own.strong_count() > 0).count()
}

impl KilnNode for Witness {
    type Output = Geometry;
    const NAME: &'static str = "Witness";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        assert!(living() <= 2);
        let (mut geometry, material) = (cx.input::<Geometry>("mesh")?.clone(), Arc::default());
        geometry.apply_material(&material);
        WITNESSES.lock().unwrap().push(Arc::downgrade(&material));
        Ok(geometry)
    }
}

#[test]
fn only_the_last_result_of_a_loop_stays_cached() {
    let mut game = Game::new();
    game.app.register_node::<Witness>();
    game.spawn_chains(
        r#""body": [Item(), Witness()], "main": [Cube(), Repeat(count: 40, inputs: { "body": "body" }), Output()]"#,
    );
    assert_eq!(living(), 1);
    assert_eq!(WITNESSES.lock().unwrap().len(), 40);
}

#[test]
fn a_runaway_loop_is_refused_in_its_first_rounds() {
    let mut game = Game::new();
    let side = r#""shift": [Item(), Gate(index: 5), Translate(offset: (1, 0, 0))],
        "nest": [Item(), Repeat(count: 1000, inputs: { "body": "shift" })],
        "double": [Item(), Copy(count: 999), SelectAll()],"#;
    for (start, count, body, what) in [
        ("Cube()", 4_000_000_000_u32, "shift", "rounds"),
        ("Cube()", 1000, "nest", "rounds"),
        ("Grid(segments: (100, 100))", 90_000, "shift", "bytes of results"),
        ("Cube()", 9, "double", "vertices"),
    ] {
        let entity = game.spawn_chains(&format!(
            r#"{side} "main": [{start}, Repeat(count: {count}, inputs: {{ "body": "{body}" }}), Output()]"#
        ));
        assert!(
            matches!(game.error(entity).cause, NodeError::TooLarge { what: found, .. } if found.starts_with(what)),
            "{}",
            game.error(entity)
        );
    }
    assert_eq!(GATES[5].entered.load(SeqCst), 2);
}

#[test]
fn a_loop_is_cancelled_with_its_entity() {
    let mut game = Game::new().in_background();
    GATES[6].open.store(false, SeqCst);
    let chains = r#""body": [Item(), Gate(index: 6)], "main": [Cube(), Repeat(count: 1000, inputs: { "body": "body" }), Output()]"#;
    game.write("a.kiln.ron", graph("", chains));
    let procedural = game.load("a.kiln.ron");
    let entity = game.world().spawn(procedural).id();
    game.until(|_| GATES[6].entered.load(SeqCst) == 1);
    game.world().despawn(entity);
    game.until(|_| GATES[6].cancelled.load(SeqCst) == 1);
    game.frames(5);
    assert_eq!(GATES[6].entered.load(SeqCst), 1);
}

#[test]
fn a_fault_in_a_loop_names_its_round() {
    let mut game = Game::new();
    let error = game
        .refusal(r#""body": [Cube(size: "2 - index")],"#, r#"Cube(), Repeat(count: 5, inputs: { "body": "body" })"#);
    assert_contains(error, "body.Cube: `size.x` is 0, but must be above 0 (at index 2 of `main.Repeat`)");
    assert_contains(game.refusal("", "Item()"), "belongs in the `body`");
    assert_contains(game.refusal("", r#"Cube(size: "index")"#), "only in the `body` of a loop");
    assert_contains(game.refusal("", r#"Cube(), Repeat(name: "again", inputs: { "body": "again" })"#), "cycle");
}

#[test]
fn a_loop_stops_in_the_round_in_which_its_points_paths_or_copies_pass_a_limit() {
    let mut game = Game::new();
    let limits = &mut game.world().resource_mut::<KilnSettings>().into_inner().limits;
    (limits.vertices, limits.instances) = (1000, 1000);
    for (body, passed) in [
        ("PointGrid(counts: (300, 1, 1))", "1200 points"),
        (r#"PointGrid(counts: (300, 1, 1)), PlaceCopies(inputs: { "instance": "cube" })"#, "1200 instances"),
        ("HelixPath(turns: 50)", "1215 vertices"),
    ] {
        let steps = r#"PointGrid(counts: (50, 1, 1)), ForEach(piece: Point, inputs: { "body": "body" })"#;
        assert_contains(game.refusal(&format!(r#""cube": [Cube()], "body": [{body}],"#), steps), passed);
    }
}

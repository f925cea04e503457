//! What the editor works out for its panels and its viewport.

use kiln_formats::graph_file;

use super::selections::LIGHTHOUSE;
use super::*;
use crate::editor::completion::Vocabulary;
use crate::editor::edits::{Editing, Excerpting, Linking};
use crate::editor::layout::{Arrangement, Layout, Spot, View, curve};
use crate::editor::picking::Ray;
use crate::editor::provenance::Question;
use crate::editor::search;
use crate::editor::search::SYNONYMS;
use crate::editor::table::{Elements, Table};
use crate::kit;

fn read(text: &str) -> Graph {
    graph_file::parse("a.kiln.ron", text.as_bytes(), &built_in_registry(), &Limits::default()).unwrap()
}

fn crossings(layout: &Layout) -> usize {
    let lines: Vec<Vec<Vec2>> = layout.wires.iter().filter(|own| own.is_main).map(|own| curve(own.ends)).collect();
    // Wires that cross between two columns have changed their order.
    let crosses = |a: &[Vec2], b: &[Vec2]| a[0].x == b[0].x && (a[0].y - b[0].y) * (a[20].y - b[20].y) < 0.0;
    lines.iter().enumerate().map(|(index, a)| lines[..index].iter().filter(|b| crosses(a, b)).count()).sum()
}

#[test]
fn no_cards_overlap_and_hardly_any_wires_cross() {
    let mut large = read(LIGHTHOUSE);
    large.paste(read(kit::find(kit::HOUSE).unwrap().1), None, std::path::Path::new("/"));
    assert!(large.steps().count() > 100);
    let circle = r#"(version: 1, chains: { "a": [Cube(name: "x"), Join(inputs: { "meshes": "y" })], "e": [],
        "b": [Cube(name: "y"), Join(inputs: { "meshes": "x" })] })"#;
    let graphs =
        kit::ASSETS.iter().copied().map(|own| own.1).chain([LIGHTHOUSE, circle]).map(read).chain([large, Graph::new()]);
    let (mut wires, mut crossed) = (0, 0);
    for graph in graphs {
        let layout = Layout::new(&graph, &Arrangement::default());
        for (index, card) in layout.cards.iter().enumerate() {
            assert!(layout.cards[..index].iter().all(|other| other.area.intersect(card.area).is_empty()));
        }
        for wire in layout.wires.iter().filter(|own| own.is_main) {
            let passes = |point: &Vec2| layout.cards.iter().any(|card| card.area.inflate(-0.5).contains(*point));
            assert!(wire.ends[0].x < wire.ends[1].x && !curve(wire.ends).iter().any(passes));
        }
        assert_eq!(layout.wires.len(), graph.links().iter().filter(|own| !own.is_chained).count());
        (wires, crossed) =
            (wires + layout.wires.iter().filter(|own| own.is_main).count(), crossed + crossings(&layout));
    }
    assert!(wires > 120 && crossed * 10 < wires, "{crossed} of {wires}");
}

#[test]
fn cards_fold_move_and_are_found_and_never_leave_the_view() {
    let (graph, mut arrangement) = (read(POST), Arrangement::default());
    let open = Layout::new(&graph, &arrangement);
    let row = open.title(post(2)).unwrap();
    assert!(matches!(open.at(row.center(), 5.0), Some(Spot::Row(own)) if own.step == post(2)));
    assert_eq!(open.at(open.output(post(2)) + 3.0, 5.0), Some(Spot::Output(post(2))));
    assert_eq!(open.at(curve(open.wires[0].ends)[10], 5.0), Some(Spot::Wire(open.wires[0].link)));
    assert_eq!(
        open.within(Rect::from_corners(row.center(), open.title(post(1)).unwrap().center() + Vec2::X)),
        [post(1), post(2)]
    );

    arrangement.folded.insert("post".to_owned());
    let folded = Layout::new(&graph, &arrangement);
    assert_eq!(folded.within(folded.cards[1].area).len(), 5);
    arrangement.moved.insert("post".to_owned(), [30.0, 40.0]);
    assert_eq!(Layout::new(&graph, &arrangement).wires[0].ends[1], folded.wires[0].ends[1] + Vec2::new(30.0, 40.0));

    let (layout, size, mut rng) =
        (Layout::new(&read(LIGHTHOUSE), &default()), Vec2::new(700.0, 250.0), random::seeded(1, "views"));
    let areas = || layout.cards.iter().map(|card| card.area);
    let seen = |view: View| Rect::from_center_size(view.center, size / view.zoom);
    let mut view = View::framing(areas(), size);
    assert!(areas().all(|own| seen(view).union(own) == seen(view)));
    for _ in 0..200 {
        view.zoom_about(Vec2::ZERO, rng.random_range(0.3..3.0));
        view.center += Vec2::new(rng.random_range(-3e3..3e3), rng.random_range(-3e3..3e3));
        view.keep_in_sight(areas(), size);
        assert!(areas().any(|own| !own.intersect(seen(view)).is_empty()));
    }
}

#[test]
fn a_click_on_a_face_goes_to_the_step_that_made_it_or_gave_it_its_material() {
    let mut studio = Studio::new(LIGHTHOUSE);
    let [front, down] = [Vec3::NEG_Z, Vec3::NEG_Y];
    let cases = [
        // The door's recess, a stripe, the cottage's wall and its roof, the lantern's roof, the sea.
        (Vec3::new(0.0, 0.75, 3.0), front, ("lighthouse", 6), ("lighthouse", 5)),
        (Vec3::new(0.02, 2.0, 3.0), front, ("lighthouse", 0), ("lighthouse", 3)),
        (Vec3::new(0.7, 0.64, 3.0), front, ("cottage", 0), ("cottage", 1)),
        (Vec3::new(0.6, 3.0, 0.15), down, ("cottage", 8), ("cottage", 5)),
        (Vec3::new(0.05, 5.0, 0.06), down, ("roof", 0), ("roof", 2)),
        (Vec3::new(2.05, 3.0, 0.1), down, ("sea", 0), ("sea", 2)),
    ];
    for (origin, direction, maker, painter) in cases {
        for (question, (chain, index)) in [(Question::Shape, maker), (Question::Material, painter)] {
            studio.run(|session, world, _| session.inquire(world, Ray { origin, direction }, question));
            studio.until(|own| own.session().inquiry.is_none());
            let message = studio.session().message.clone();
            assert_eq!(studio.document().selection(), studio.steps(chain, index..=index), "{origin} {message:?}");
        }
    }
}

#[test]
fn the_table_has_the_elements_and_attributes_of_the_current_step() {
    let mut studio = Studio::new(
        r#"(version: 1, chains: { "a": [Cube(size: (1, 2, 3)), StoreAttribute(attribute: "high", value: "2 * @position.y"),
        Subdivide(), Output()] })"#,
    );
    studio.document().select(Some(StepId { chain: 0, index: 1 }));
    studio.session().shows_table = true;
    let geometry = studio.mesh_of(|session| session.table.unwrap()).unwrap().into();
    assert_eq!(Elements::ALL.map(|own| own.count(&geometry)), [8, 12, 6, 24, 0, 0, 0]);
    let column = |elements, heading| {
        let table = Table::new(&geometry, elements);
        let column = table.columns.iter().position(|own| own.0 == heading).unwrap();
        Vec::from_iter((0..table.rows).map(|row| table.cell(row, column)))
    };
    assert_eq!(
        column(Elements::Vertices, "@high"),
        Vec::from_iter(column(Elements::Vertices, "@position").iter().map(|own| vec![2.0 * own[1]]))
    );
    assert_eq!(column(Elements::Faces, "@area").concat().iter().sum::<f32>(), 22.0);
    assert_eq!(column(Elements::Edges, "@length").concat().iter().sum::<f32>(), 24.0);
    assert!(Elements::ALL.into_iter().all(|own| Table::new(&default(), own).rows == 0));
}

#[test]
fn the_seed_that_is_picked_gives_the_model_that_its_tile_showed() {
    for (params, field) in [("", ""), (r#""seed": (default: 1)"#, r#"seed: "seed""#)] {
        let mut studio = Studio::new(&format!(
            r#"(version: 1, params: {{ {params} }}, chains: {{ "n": [Noise({field})],
            "a": [Sphere(), Displace(inputs: {{ "texture": "n" }}), Output()] }})"#
        ));
        studio.run(|session, world, _| session.show_seeds(world, Some(12)));
        let tiles: Vec<PolyMesh> =
            (0..12).map(|tile| studio.mesh_of(|own| own.sheet.as_ref().unwrap().entities[tile]).unwrap()).collect();
        assert!(tiles.iter().enumerate().all(|(index, own)| !tiles[..index].contains(own)));
        studio
            .run(|session, world, registry| (session.pick_seed(world, 17, registry), session.show_seeds(world, None)));
        assert!(studio.result().unwrap() == tiles[5]);
        assert_eq!(studio.document().text().contains("default: 17"), !params.is_empty());
    }
}

#[test]
fn a_drag_snaps_takes_a_number_and_is_cancelled() {
    let (mut studio, lens) = (Studio::new(SHEET), lens(false));
    studio.edit(|graph| graph.insert(Some(TURNED), AnyNode::new(nodes::Translate::default()))).unwrap();
    let (id, before, from) =
        (studio.document().selected().unwrap(), studio.document().text().to_owned(), Vec2::new(0.0, -70.0));
    let step = studio.graph().step(id).unwrap().clone();
    let mut drag =
        Drag::new(Gizmo::of(&step, Vec3::ZERO, &lens).under(from, &lens).unwrap().clone(), step.node, lens.ray(from));
    let mut lift = |studio: &mut Studio, snaps, typed: &str| {
        (drag.snaps, drag.typed) = (snaps, typed.to_owned());
        studio.run(|session, _, registry| {
            session.set_node(id, drag.to(from - Vec2::Y * 127.0, &lens).unwrap(), registry)
        });
        studio.graph().step(id).unwrap().node.get::<nodes::Translate>().unwrap().offset.y
    };
    let cases = [(false, "", 0.635), (true, "", 0.6), (true, "-1.2345", -1.2345), (false, "-", 0.635)];
    cases.into_iter().for_each(|(snaps, typed, height)| assert_eq!(lift(&mut studio, snaps, typed), height));
    studio.session().cancel_drag();
    assert_eq!(lift(&mut studio, false, ""), 0.0);
    assert!(studio.document().text() == before && studio.document().labels() == [Some("edit"), None]);
}

#[test]
fn search_knows_the_words_of_other_tools() {
    let registry = built_in_registry();
    let cases = [
        ("array", "Array"),
        ("duplicate", "Copy"),
        ("Solidify", "Thicken"),
        ("ramp", "Colorize"),
        ("lathe", "Revolve"),
        ("merge by", "MergeVertices"),
    ];
    for (typed, name) in
        cases.into_iter().chain([("apply mat", "ApplyMaterial"), ("extrude", "Extrude"), ("bolean", "Boolean")])
    {
        assert_eq!(search::find(&registry, typed)[0].0.name, name);
    }
    assert!(SYNONYMS.iter().all(|(name, _)| registry.nodes.contains_key(name)));
    assert_eq!(search::find(&registry, "").len(), registry.nodes.len());
}

#[test]
fn expressions_complete_names_attributes_and_functions() {
    let words = Vocabulary::new(&read(POST), ["wear"].into_iter());
    assert_eq!(words.complete("2 * ta"), (4, vec!["tall", "@tangent", "tan(", "tau"]));
    assert_eq!(words.complete("é + @we"), (5, vec!["@wear", "@weight"]));
    assert_eq!(words.complete("smooths").1, ["smoothstep("]);
    for finished in ["", "tall", "tall ", "@position.x", "#fa", "'ta", "2"] {
        assert_eq!(words.complete(finished).1, [""; 0], "{finished}");
    }
}

#[test]
fn each_scheme_orbits_and_pans_with_the_buttons_that_it_has() {
    use crate::editor::navigation::{Held, Motion, Scheme};
    let [plain, shift, alt, both] = [(false, false), (true, false), (false, true), (true, true)]
        .map(|(shift, alt)| Held { shift, alt, ctrl: false });
    let wanted = [Some(Motion::Orbit), Some(Motion::Pan)];
    assert_eq!([MouseButton::Right, MouseButton::Middle].map(|own| Scheme::Standard.motion(own, plain)), wanted);
    assert_eq!([plain, shift].map(|held| Scheme::Blender.motion(MouseButton::Middle, held)), wanted);
    assert_eq!([alt, both].map(|held| Scheme::Laptop.motion(MouseButton::Left, held)), wanted);
    assert!(
        Scheme::ALL.iter().all(|own| [plain, shift].iter().all(|&held| own.motion(MouseButton::Left, held).is_none()))
    );
}

//! What can be done to several steps, and to wires.

use super::*;
use crate::editor::edits::{Editing, Link, Linking};
use crate::kit;

pub(super) const LIGHTHOUSE: &str = include_str!("../../../assets/graphs/lighthouse.kiln.ron");

impl Studio {
    pub(super) fn run<T>(&mut self, work: impl FnOnce(&mut Session, &mut World, &Registry) -> T) -> T {
        let done =
            self.app.world_mut().resource_scope(|world, mut own: Mut<Session>| work(&mut own, world, &self.registry));
        self.settle();
        done
    }

    pub(super) fn graph(&mut self) -> Graph {
        self.document().graph().clone()
    }

    /// Some steps of the chain of this name.
    pub(super) fn steps(&mut self, chain: &str, range: impl std::ops::RangeBounds<usize>) -> Vec<StepId> {
        let (graph, last) = (self.graph(), self.graph().find(chain).unwrap());
        graph.steps().map(|(id, _)| id).filter(|id| id.chain == last.chain && range.contains(&id.index)).collect()
    }

    fn copy(&mut self, steps: Vec<StepId>) -> String {
        self.document().select_all(steps);
        self.run(|session, _, registry| session.copy(registry).unwrap())
    }

    fn paste(&mut self, text: &str) -> Result<String, String> {
        self.run(|session, _, registry| session.paste(text, registry, &Limits::default()));
        self.session().message.clone()
    }

    fn make_subgraph(&mut self, steps: Vec<StepId>, name: &str) -> Result<String, String> {
        self.document().select_all(steps);
        self.run(|session, _, registry| session.make_subgraph(&session.root.join(name), registry));
        self.session().message.clone()
    }

    /// The area of each material in the result, by its fingerprint.
    fn areas(&mut self) -> std::collections::BTreeMap<u128, f64> {
        self.result().unwrap();
        let (entity, mut areas) = (self.session().current().unwrap().entity, std::collections::BTreeMap::new());
        for (_, own) in self.app.world().get::<ProceduralOutput>(entity).unwrap().geometries() {
            let own = own.realized(&Limits::default()).unwrap();
            for (face, &slot) in own.mesh.material_slots().iter().enumerate() {
                *areas.entry(own.material(slot).map_or(0, |own| own.fingerprint())).or_default() +=
                    f64::from(own.mesh.face_area(face));
            }
        }
        areas.into_iter().map(|(material, area): (u128, f64)| (material, (area * 1e3).round())).collect()
    }
}

#[test]
fn pasted_modifiers_go_in_after_the_current_step_and_share_what_is_there() {
    let mut studio = Studio::new(POST);
    let top = studio.result().unwrap().bounds().unwrap().1.y;
    let text = studio.copy(vec![post(2), post(3)]);
    studio.paste(&text).unwrap();
    assert_eq!(studio.result().unwrap().bounds().unwrap().1.y, top + 1.0);
    assert_eq!((studio.graph().chains.len(), studio.graph().params.len()), (2, 1));
    assert_eq!(studio.document().selection(), [post(4), post(5)]);
    studio.document().undo();
    assert!(!studio.document().is_dirty());
}

#[test]
fn a_chain_pasted_into_another_file_brings_its_materials_parameters_and_paths() {
    let (mut from, mut to) = (Studio::new(LIGHTHOUSE), Studio::new(POST));
    let everything = from.graph().steps().map(|(id, _)| id).collect();
    let (text, mut whole, own) = (from.copy(everything), from.areas(), to.areas());
    to.paste(&text).unwrap();
    own.into_iter().for_each(|(material, area)| *whole.entry(material).or_default() += area);
    assert_eq!(to.areas(), whole);

    let (steps, mut to) = (from.steps("cottage", ..), Studio::new(POST));
    to.paste(&from.copy(steps)).unwrap();
    let names = |graph: Graph| {
        Vec::from_iter(graph.chains.into_iter().map(|own| own.name).chain(graph.params.into_iter().map(|own| own.name)))
    };
    assert_eq!(names(to.graph()), ["paint", "post", "white", "red", "iron", "cottage", "tall", "stripe"]);

    let mut studio = in_a_game::shed();
    let everything = studio.graph().steps().map(|(id, _)| id).collect();
    let text = studio.copy(everything);
    let elsewhere = studio.session().root.join("sheds/old/new.kiln.ron");
    studio.open(elsewhere);
    studio.edit(|graph| graph.remove_all(&[0, 1].map(|index| StepId { chain: 0, index }))).unwrap();
    studio.paste(&text).unwrap();
    assert_eq!(studio.result().unwrap().area(), 5.0);
}

#[test]
fn steps_and_chains_from_any_text_are_pasted_and_other_texts_refused() {
    let mut studio = Studio::new(SHEET);
    studio.document().select(Some(TURNED));
    studio.paste("// twice\nScale(factor: (2, 2, 2)),").unwrap();
    assert!((studio.result().unwrap().area() - 16.0).abs() < 1e-4);
    (0..2).for_each(|_| _ = studio.paste(r#""a": [Cube()], "b": [Join(inputs: { "meshes": "a" })]"#).unwrap());
    assert_eq!(Vec::from_iter(studio.graph().chains.iter().map(|own| &own.name)), ["a", "a2", "b", "a3", "b2"]);
    assert_eq!(Vec::from_iter(studio.graph().links().iter().map(|own| own.from.chain)), [0, 0, 0, 1, 3]);
    let before = studio.document().text().to_owned();
    for text in ["", "hello", "Cube(size: ", r#"Translate(offset: "unknown")"#, "(version: 9)", r#""a": []]"#] {
        assert!(studio.paste(text).is_err() && studio.document().text() == before, "{text}");
    }
}

#[test]
fn any_run_of_steps_becomes_a_subgraph_that_gives_the_same_model() {
    let (mut made, mut refused) = (0, 0);
    let kit = kit::ASSETS.iter().copied().filter(|(name, _)| ["fence", "house", "stairs", "crate"].contains(name));
    for (name, text) in kit.chain([("lighthouse", LIGHTHOUSE)]) {
        let (mut studio, mut rng) = (Studio::new(text), random::seeded(1, name));
        let (before, graph) = (studio.areas(), studio.graph());
        for number in 0..12 {
            let chain = graph.chains.choose(&mut rng).unwrap();
            let first = rng.random_range(0..chain.steps.len());
            let steps = studio.steps(&chain.name, first..=rng.random_range(first..chain.steps.len()));
            if studio.make_subgraph(steps.clone(), &format!("part{number}.kiln.ron")).is_ok() {
                assert!(studio.result().is_some(), "{name} {steps:?}\n{}", studio.document().text());
                assert_eq!(studio.areas(), before, "{name} {steps:?}\n{}", studio.document().text());
                studio.document().undo();
                made += 1;
            } else {
                assert!(!studio.folder.path().join(format!("part{number}.kiln.ron")).exists());
                refused += 1;
            }
            assert!(!studio.document().is_dirty());
        }
    }
    assert!(made > 25 && refused > 3, "{made} {refused}");
}

#[test]
fn a_subgraph_is_shown_with_its_callers_mesh_and_its_unsaved_edits_show_outside() {
    let mut studio = Studio::new(POST);
    studio.make_subgraph(vec![post(1), post(2)], "lift.kiln.ron").unwrap();
    assert_eq!(studio.graph().chains[1].steps.len(), 4);
    let entity = studio.session().current().unwrap().entity;
    studio.app.world_mut().get_mut::<Procedural>(entity).unwrap().set("tall", 3.0);
    let outside = studio.result().unwrap();
    studio.session().requests.push(Request::Enter(post(1)));
    assert_eq!(studio.result().unwrap().positions(), outside.positions());
    assert!(studio.document().path().unwrap().ends_with("lift.kiln.ron"));

    let last = studio.session().last_step().unwrap();
    studio.edit(|graph| graph.bind(last, "offset.y", "tall")).unwrap();
    studio.settle();
    studio.session().leave().unwrap();
    assert_eq!(studio.result().unwrap().bounds().unwrap().1.y, outside.bounds().unwrap().1.y + 1.0);
    let inner = studio.session().open[1].asset.id();
    studio.session().requests.push(Request::Close(inner));
    studio.until(|own| own.result().as_ref() == Some(&outside));

    studio.session().requests.push(Request::Enter(post(1)));
    studio.settle();
    studio.edit(|graph| graph.bind(last, "offset.y", "tall * 7")).unwrap();
    studio.run(|session, _, registry| (session.leave(), session.save(false, registry, &Limits::default())));
    assert!(!studio.session().has_unsaved_work());
    assert!(std::fs::read_to_string(studio.folder.path().join("lift.kiln.ron")).unwrap().contains("tall * 7"));
}

#[test]
fn one_wire_is_cut_and_a_dropped_one_grows_a_node() {
    let text = r#"(version: 1, chains: { "a": [Cube(size: (1, 1, 1))], "b": [Cube(size: (2, 2, 2))], "n": [Number(value: 3)],
        "c": [Cube(size: "n"), Join(inputs: { "meshes": ["a", "b"] }), Output()] })"#;
    let mut studio = Studio::new(text);
    let link = |studio: &mut Studio, chain| {
        *studio.graph().links().iter().find(|own: &&Link| own.from.chain == chain).unwrap()
    };
    for (chain, volume) in [(0, 35.0), (1, 28.0), (3, 9.0)] {
        let own = link(&mut studio, chain);
        studio.edit(|graph| graph.cut(own)).unwrap();
        assert_eq!(studio.result().unwrap().volume(), volume);
        studio.document().undo();
    }
    let (driver, first) = (link(&mut studio, 2), link(&mut studio, 0));
    assert!(driver.port.is_none());
    assert_eq!(
        Vec::from_iter(studio.graph().candidates(first.to, first.port.unwrap()).iter().map(|own| own.1)),
        ["a", "b"]
    );
    studio.edit(|graph| graph.relink(first, StepId { chain: 1, index: 0 })).unwrap();
    studio
        .edit(|graph| {
            graph.grow_into(first.to, first.port.unwrap(), AnyNode::new(nodes::Cube::default().size(Vec3::ONE)))
        })
        .unwrap();
    assert_eq!(studio.result().unwrap().volume(), 44.0);
    // A step that is in use grows a branch, which changes nothing yet.
    studio
        .edit(|graph| graph.grow_from(driver.to, AnyNode::new(nodes::Scale::default().factor(Vec3::splat(2.0)))))
        .unwrap();
    assert_eq!((studio.result().unwrap().volume(), studio.shown().volume()), (44.0, 216.0));
    assert!(studio.edit(|graph| graph.grow_from(driver.from, AnyNode::new(nodes::Scale::default()))).is_err());
}

#[test]
fn any_steps_are_removed_together() {
    for seed in 0..40 {
        let mut graph =
            kiln_formats::graph_file::parse("", LIGHTHOUSE.as_bytes(), &built_in_registry(), &Limits::default())
                .unwrap();
        let mut rng = random::seeded(seed, "removal");
        let (gone, kept): (Vec<_>, Vec<_>) =
            graph.steps().map(|(id, step)| (id, format!("{:?}", step.node))).partition(|_| rng.random_bool(0.3));
        graph.remove_all(&Vec::from_iter(gone.into_iter().map(|own| own.0))).unwrap();
        let [mut left, mut kept] = [
            graph.steps().map(|(_, step)| format!("{:?}", step.node)).collect(),
            Vec::from_iter(kept.into_iter().map(|own| own.1)),
        ];
        left.sort();
        kept.sort();
        assert_eq!((left, graph.faults()), (kept, Ok(Vec::new())), "seed {seed}");
    }
}

#[test]
fn a_new_name_reaches_the_expressions_that_are_given_to_a_subgraph() {
    let mut studio = Studio::new(POST);
    let root = studio.session().root.clone();
    let text = r#"(version: 1, params: { "size": (default: 2.0) }, chains: {
        "a": [Subgraph(source: "a.kiln.ron", params: { "tall": "size * 2", "file": "size.obj" })] })"#;
    std::fs::write(root.join("b.kiln.ron"), text).unwrap();
    studio.open(root.join("b.kiln.ron"));
    studio.edit(|graph| graph.rename("size", "span").map(|()| None)).unwrap();
    assert!(studio.document().text().contains(r#""tall": "span * 2", "file": "size.obj""#));
}

#[test]
fn a_refused_expression_is_kept_until_it_is_put_right() {
    let mut studio = Studio::new(POST);
    let (before, drive) = (studio.result(), |own: &mut Studio, text| {
        own.run(|session, _, registry| session.drive(post(2), "offset.x", text, registry))
    });
    drive(&mut studio, "tal / 2");
    let refused = studio.session().current().unwrap().refused_at(post(2));
    assert!(refused[0].text == "tal / 2" && refused[0].reason.contains("did you mean `tall`"));
    assert!(studio.result() == before && studio.session().current().unwrap().refused_at(post(1)).is_empty());
    drive(&mut studio, "tall / 2");
    assert!(studio.session().current().unwrap().refused.is_empty());
    assert_eq!(studio.result().unwrap().bounds().unwrap().1.x, 1.5);
}

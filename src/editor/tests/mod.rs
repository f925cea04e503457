#[cfg(feature = "remote")]
mod attached;
mod files;
mod in_a_game;
mod selections;
mod tracing;
mod views;

use bevy::math::{Affine3A, Rect};
use kiln_core::base::random;
use kiln_core::base::random::Rng;
use kiln_core::mesh::PolyMesh;
use kiln_graph::{AnyNode, Registry, fields};
use kiln_model::select::{Element, Operation};
use kiln_nodes::registration::built_in_registry;
use rand::RngExt;
use rand::seq::IndexedRandom;
use tempfile::TempDir;

use super::document::Document;
use super::edits::{Edited, StepId};
use super::handles::{Drag, Gizmo};
use super::picking::{Figure, Lens};
use super::session::Request;
use super::*;
use crate::editor::edits::{Editing, KindExt};
use crate::editor::picking::Picking;
use crate::{Graph, KilnSettings, Limits, Procedural, ProceduralOutput, ProceduralStatus, nodes};

const POST: &str = r##"// A post.
(
    version: 1,
    params: { "tall": (default: 2.0) }, // metres
    chains: {
        "paint": [Material(color: "#f00")],
        /* the shape */
        "post": [
            Cube(segments: (2, 2, 2), size: (1, 1, 1)), // a "block", really
            // Only the top.
            Select(
                falloff: 0.50, // soft
                volumes: [(shape: Box(center: (0, 1, 0)))],
            ),
            Translate(bind: { "offset.y": "tall - 1" }),
            ApplyMaterial(inputs: { "material": "paint" }),
            Output(),
        ],
    },
)
"##;

fn post(index: usize) -> StepId {
    StepId { chain: 1, index }
}

/// A headless game with the editor open on one file.
struct Studio {
    app: App,
    registry: Registry,
    folder: TempDir,
}

impl Studio {
    fn new(text: &str) -> Self {
        let (folder, mut app) = (TempDir::new().unwrap(), App::new());
        std::fs::write(folder.path().join("a.kiln.ron"), text).unwrap();
        let assets = AssetPlugin {
            file_path: folder.path().to_str().unwrap().into(),
            watch_for_changes_override: Some(false),
            ..default()
        };
        app.insert_resource(KilnSettings::blocking()).add_plugins((
            MinimalPlugins,
            TransformPlugin,
            assets,
            KilnPlugin,
        ));
        add_session(&mut app);
        app.world_mut().resource_mut::<KilnEditor>().open = true;
        let graph = app.world().resource::<AssetServer>().load("a.kiln.ron");
        let entity = app.world_mut().spawn(Procedural::new(graph)).id();
        let mut studio = Self { app, registry: built_in_registry(), folder };
        studio.settle();
        studio.session().requests.push(Request::Edit(entity));
        studio.settle();
        studio
    }

    fn settle(&mut self) {
        (0..3).for_each(|_| self.app.update());
        while self
            .app
            .world_mut()
            .query::<&ProceduralStatus>()
            .iter(self.app.world())
            .any(|status| *status == ProceduralStatus::Pending)
        {
            self.app.update();
        }
    }

    /// Runs frames until something has happened that waits for a file or another process.
    #[track_caller]
    fn until(&mut self, mut has_happened: impl FnMut(&mut Self) -> bool) {
        for _ in 0..12_000 {
            self.settle();
            if has_happened(self) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        panic!("it never happened; the editor says {:?}", self.session().message);
    }

    fn session(&mut self) -> &mut Session {
        self.app.world_mut().resource_mut::<Session>().into_inner()
    }

    fn document(&mut self) -> &mut Document {
        self.session().document().unwrap()
    }

    fn with<T>(&mut self, work: impl FnOnce(&mut Document, &Registry) -> T) -> T {
        work(self.app.world_mut().resource_mut::<Session>().document().unwrap(), &self.registry)
    }

    fn edit(&mut self, change: impl FnOnce(&mut Graph) -> Edited) -> Result<(), String> {
        self.with(|document, registry| document.edit("edit", None, registry, change))
    }

    fn set<T: Reflect>(&mut self, id: StepId, path: &str, value: T) {
        self.edit(|graph| {
            fields::at_path(graph.step_mut(id)?.node.fields_mut(), path)
                .map(|field| field.apply(&value))
                .map(|()| Some(id))
        })
        .unwrap();
    }

    fn save(&mut self) -> Result<String, String> {
        let path = self.document().path().unwrap().to_owned();
        self.with(|document, registry| document.save(&path, false, registry, &Limits::default()))
    }

    fn file(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("a.kiln.ron")).unwrap()
    }

    fn mesh_of(&mut self, entity: impl Fn(&Session) -> Entity) -> Option<PolyMesh> {
        self.settle();
        let entity = entity(self.session());
        let is_ready = self.app.world().get(entity) == Some(&ProceduralStatus::Ready);
        Some(self.app.world().get::<ProceduralOutput>(entity)?.geometry().filter(|_| is_ready)?.mesh.clone())
    }

    /// What the game's own entity has.
    fn result(&mut self) -> Option<PolyMesh> {
        self.mesh_of(|session| session.current().unwrap().entity)
    }

    /// What is in the viewport.
    fn shown(&mut self) -> PolyMesh {
        self.mesh_of(|session| session.shown.unwrap()).unwrap()
    }
}

fn random_edit(graph: &mut Graph, registry: &Registry, rng: &mut Rng) -> Edited {
    let steps: Vec<StepId> = graph.steps().map(|(id, _)| id).collect();
    let (&id, &other) = steps.choose(rng).zip(steps.choose(rng)).ok_or("empty")?;
    let kinds = ["Sphere", "Translate", "Displace", "Select", "Join", "Noise", "Material", "Scale", "Number", "Toon"];
    let port = graph.step_mut(id)?.node.kind().inputs.choose(rng).ok_or("no port");
    let field = *["radius", "offset.x", "strength", "falloff", "factor.y", "value"].choose(rng).unwrap();
    match rng.random_range(0..12) {
        0 | 1 => graph.insert(Some(id), registry.nodes[kinds.choose(rng).unwrap()].default_node()?),
        2 => graph.remove(id),
        3 => graph.reorder(id, other.index),
        4 => graph.duplicate(id),
        5 => graph.bypass(id),
        6 => graph.name_step(id, &format!("n{}", rng.random_range(0..9))),
        7 => graph.rename(&graph.chains[id.chain].name.clone(), &format!("c{}", rng.random_range(0..9))).map(|()| None),
        8 => graph.connect(other, id, port?),
        9 => graph.promote(id, field),
        10 if rng.random() => graph.disconnect(id, port?),
        _ => fields::at_path(graph.step_mut(id)?.node.fields_mut(), field)?
            .try_apply(&rng.random_range(0.1..2.0_f32))
            .map(|()| None)
            .map_err(|e| e.to_string()),
    }
}

#[test]
fn any_edits_save_whole_and_are_undone_and_redone() {
    let (mut accepted, mut reloaded) = (0, 0);
    for seed in 0..30 {
        let (mut studio, mut rng) = (Studio::new(POST), random::seeded(seed, "edits"));
        let (text, mesh) = (studio.document().text().to_owned(), studio.result());
        for _ in 0..20 {
            accepted += usize::from(
                studio
                    .with(|own, registry| {
                        own.edit("edit", None, registry, |graph| random_edit(graph, registry, &mut rng))
                    })
                    .is_ok(),
            );
            assert_eq!(studio.document().graph().faults(), Ok(Vec::new()));
        }
        let (edited_text, edited_mesh) = (studio.document().text().to_owned(), studio.result());
        let is_loadable = !studio.save().unwrap().contains("cannot load");
        for comment in
            ["// A post.", "// metres", "/* the shape */", "// a \"block\", really", "// Only the top.", "// soft"]
        {
            assert_eq!(studio.file().matches(comment).count(), 1, "seed {seed}");
        }
        assert!(studio.file().starts_with("// A post."), "seed {seed} lost its layout:\n{}", studio.file());
        if is_loadable && edited_mesh.is_some() {
            assert!(Studio::new(&studio.file()).result() == edited_mesh, "seed {seed}");
            reloaded += 1;
        }
        (0..20).for_each(|_| studio.document().undo());
        assert!(studio.document().text() == text && studio.result() == mesh, "seed {seed}");
        (0..20).for_each(|_| studio.document().redo());
        assert!(
            studio.document().text() == edited_text && studio.result() == edited_mesh && !studio.document().is_dirty()
        );
    }
    assert!(accepted > 200 && reloaded > 8, "{accepted} {reloaded}");
}

#[test]
fn a_save_changes_only_what_was_edited() {
    for ending in ["\n", "\r\n"] {
        let mut studio = Studio::new(&POST.replace('\n', ending));
        let mut expected = POST.to_owned();
        let mut check = |studio: &mut Studio, old: &str, new: &str| {
            studio.save().unwrap();
            expected = expected.replace(old, new);
            assert_eq!(studio.file(), expected.replace('\n', ending));
        };
        check(&mut studio, "?", "");
        studio.set(post(1), "volumes[0].shape.center.y", 0.75_f32);
        check(&mut studio, "(0, 1, 0)", "(0, 0.75, 0)");
        studio.set(post(0), "size.x", 3.0_f32);
        check(&mut studio, "(1, 1, 1)", "(3, 1, 1)");
        studio.set(StepId { chain: 0, index: 0 }, "metallic", 1.0_f32);
        check(&mut studio, "\"#f00\")", "\"#f00\", metallic: 1)");
        studio.edit(|graph| graph.insert(Some(post(0)), AnyNode::new(nodes::Subdivide::default()))).unwrap();
        check(&mut studio, "really\n", "really\n            Subdivide(),\n");
        studio.edit(|graph| graph.rename("paint", "red").map(|()| None)).unwrap();
        check(&mut studio, "\"paint\"", "\"red\"");

        studio.edit(|graph| graph.remove(post(2))).unwrap();
        assert!(studio.save().unwrap().contains("2 of its comments"));
        assert!(studio.file().ends_with("// Only the top.\n// soft\n"));
    }
}

#[test]
fn wrong_types_and_cycles_are_refused_with_a_reason() {
    let mut studio = Studio::new(POST);
    let paint = StepId { chain: 0, index: 0 };
    for (from, reason) in [(paint, "takes a mesh, but `paint.Material` gives a material"), (post(3), "cycle")] {
        let refusal = studio.edit(|graph| graph.connect(from, post(1), &crate::Port::MESH)).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
    assert!(studio.edit(|graph| graph.bind(post(2), "offset.x", "tal")).unwrap_err().contains("did you mean `tall`?"));
    assert!(!studio.document().is_dirty());
}

#[test]
fn an_outside_change_is_followed_unless_there_is_unsaved_work() {
    let mut studio = Studio::new(POST);
    let rewrite = |studio: &mut Studio, tall: &str| {
        std::fs::write(studio.folder.path().join("a.kiln.ron"), POST.replace("2.0", tall)).unwrap();
        studio.app.world().resource::<AssetServer>().reload("a.kiln.ron");
        while studio.document().revision == 0 || (studio.document().is_dirty() && !studio.document().has_conflict) {
            studio.app.update();
        }
        studio.result().unwrap().bounds().unwrap().1
    };
    assert_eq!(rewrite(&mut studio, "3.0").y, 2.5);
    studio.set(post(0), "size.z", 0.5_f32);
    assert_eq!(rewrite(&mut studio, "5.0"), Vec3::new(0.5, 2.5, 0.25));
    assert!(studio.save().is_err() && studio.file().contains("5.0"));
    studio.with(|document, registry| document.reload(true, registry, &Limits::default())).unwrap();
    assert_eq!(studio.result().unwrap().bounds().unwrap().1, Vec3::new(0.5, 4.5, 0.5));
    studio.document().undo();
    assert_eq!(studio.result().unwrap().bounds().unwrap().1.z, 0.25);
}

/// A camera 5 in front of the origin, where a unit is 200 points of the screen.
fn lens(perspective: bool) -> Lens {
    let clip_from_view = match perspective {
        true => bevy::math::proj::perspective_infinite_reverse(2.0 * 0.4_f32.atan(), 1.0, 0.1),
        false => bevy::math::proj::orthographic(-2.0, 2.0, -2.0, 2.0, 100.0, 0.0),
    };
    Lens {
        clip_from_view,
        view_from_model: Affine3A::from_translation(Vec3::Z * -5.0),
        screen: Rect::new(-400.0, -400.0, 400.0, 400.0),
    }
}

fn selected_area(mesh: &PolyMesh) -> f64 {
    mesh.area() - kiln_model::modify::delete(mesh).area()
}

const SHEET: &str =
    r#"(version: 1, chains: { "a": [Grid(size: (2, 2)), Rotate(axis: (1, 0, 0), angle: 90), Output()] })"#;
const TURNED: StepId = StepId { chain: 0, index: 1 };

#[test]
fn drawn_figures_select_what_they_cover_at_any_resolution() {
    for perspective in [false, true] {
        let mut studio = Studio::new(SHEET);
        let mut draw = |figure: Figure, path: &[(f32, f32)], op: Operation| {
            let shape = lens(perspective)
                .volume(figure, &Vec::from_iter(path.iter().map(|&at| Vec2::from(at))), Vec3::ZERO)
                .unwrap();
            let at = studio.document().selected().unwrap_or(TURNED);
            studio.edit(|graph| graph.select_with(at, shape, op, Element::Vertex, true)).unwrap();
            selected_area(&studio.shown())
        };
        let areas = [
            draw(Figure::Ellipse, &[(-100.0, -100.0), (100.0, 100.0)], Operation::Set),
            draw(Figure::Rectangle, &[(0.0, 0.0), (160.0, -160.0)], Operation::AndNot),
            draw(Figure::Polyline, &[(0.0, -120.0), (120.0, -120.0), (0.0, -180.0)], Operation::Or),
        ];
        let disc = std::f64::consts::PI / 4.0;
        assert!(
            areas.iter().zip([disc, 0.75 * disc, 0.75 * disc + 0.09]).all(|(a, b)| (a - b).abs() < 0.01),
            "{areas:?}"
        );
        studio.set(StepId { chain: 0, index: 0 }, "segments", UVec2::splat(31));
        assert!(
            (selected_area(&studio.result().unwrap()) - areas[2]).abs() < 0.01
                && studio.document().graph().chains[0].steps.len() == 4
        );
    }
}

#[test]
fn a_click_stores_a_hull_that_outlives_the_element() {
    for (element, vertices) in [(Element::Vertex, 1), (Element::Edge, 2), (Element::Face, 4)] {
        let mut studio = Studio::new(SHEET);
        let hull = lens(true).pick(&studio.shown(), Vec2::new(60.0, -20.0), element).unwrap();
        studio.edit(|graph| graph.select_with(TURNED, hull, Operation::Set, element, false)).unwrap();
        let mesh = studio.shown();
        let chosen: Vec<_> = (0..81)
            .filter(|&vertex| mesh.selection().has_vertex(vertex))
            .map(|vertex| mesh.positions()[vertex])
            .collect();
        assert!(chosen.len() == vertices && chosen.iter().any(|at| at.distance(Vec3::X * 0.25) < 1e-5), "{chosen:?}");
        studio.set(StepId { chain: 0, index: 0 }, "segments", UVec2::splat(16));
        assert!(element != Element::Face || (selected_area(&studio.result().unwrap()) - 0.0625).abs() < 1e-5);
    }
}

#[test]
fn each_gizmo_drag_follows_the_pointer_and_is_one_step_to_undo() {
    let cases: [(AnyNode, Vec2, Vec2, [Vec2; 2]); 4] = [
        (
            AnyNode::new(nodes::Translate::default()),
            Vec2::new(0.0, -70.0),
            Vec2::new(30.0, -170.0),
            [Vec2::new(-1.0, -0.5), Vec2::new(1.0, 1.5)],
        ),
        (
            AnyNode::new(nodes::Rotate::default().center(Vec3::X)),
            Vec2::new(262.0, 0.0),
            Vec2::new(200.0, -80.0),
            [Vec2::new(0.0, -2.0), Vec2::new(2.0, 0.0)],
        ),
        (
            AnyNode::new(nodes::Stretch::default().size(Vec3::splat(2.0))),
            Vec2::new(-200.0, 0.0),
            Vec2::new(-300.0, 9.0),
            [Vec2::new(-1.5, -1.0), Vec2::ONE],
        ),
        (
            AnyNode::new(nodes::Scale::default()),
            Vec2::new(80.0, 0.0),
            Vec2::new(170.0, 0.0),
            [Vec2::new(-2.0, -1.0), Vec2::new(2.0, 1.0)],
        ),
    ];
    for (node, from, to, [low, high]) in cases {
        let (mut studio, lens) = (Studio::new(SHEET), lens(false));
        studio.edit(|graph| graph.insert(Some(TURNED), node)).unwrap();
        let (id, before) = (studio.document().selected().unwrap(), studio.document().text().to_owned());
        let step = studio.document().graph().step(id).unwrap().clone();
        let mut drag = Drag::new(
            Gizmo::of(&step, Vec3::ZERO, &lens).under(from, &lens).unwrap().clone(),
            step.node,
            lens.ray(from),
        );
        for share in [0.3, 0.6, 1.0] {
            studio.app.world_mut().resource_mut::<Session>().set_node(
                id,
                drag.to(from.lerp(to, share), &lens).unwrap(),
                &studio.registry,
            );
        }
        let bounds = studio.result().unwrap().bounds().unwrap();
        assert!(bounds.0.xy().abs_diff_eq(low, 1e-3) && bounds.1.xy().abs_diff_eq(high, 1e-3), "{bounds:?}");
        studio.document().undo();
        assert_eq!(studio.document().text(), before);
    }
}

#[test]
fn a_selected_step_is_shown_in_place_of_the_model_until_the_editor_closes() {
    let mut studio = Studio::new(POST);
    let entity = studio.session().current().unwrap().entity;
    studio.document().select(Some(post(0)));
    assert_eq!((studio.shown().bounds().unwrap().1.y, studio.result().unwrap().bounds().unwrap().1.y), (0.5, 1.5));
    assert_eq!(studio.app.world().get(entity), Some(&Visibility::Hidden));
    studio.app.world_mut().resource_mut::<KilnEditor>().open = false;
    studio.settle();
    assert_eq!(studio.app.world().get(entity), Some(&Visibility::Inherited));
    assert_eq!(studio.app.world_mut().query::<&Procedural>().iter(studio.app.world()).count(), 1);
}

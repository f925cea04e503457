//! The editor among a game's own cameras and folders.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;

use super::*;
use crate::runtime::Viewer;

const SHED: &str = r#"// A shed.
(
    version: 1,
    params: { "roof": (default: "models/small.obj"), "scheme": (default: "Linear") },
    chains: {
        "wall": [Import(source: "models/large.obj")], // the wall
        "roof": [Import(bind: { "source": "roof" }), Subdivide(bind: { "scheme": "scheme" })],
        "floor": [Import(source: "/models/small.obj")],
        "shed": [
            Subgraph(source: "part.kiln.ron", params: { "file": "models/large.obj" }),
            Join(inputs: { "meshes": ["wall", "roof", "floor"] }),
            Output(),
        ],
    },
)
"#;

/// The editor on a graph that names files in every way. Their areas add up to 5.
pub(super) fn shed() -> Studio {
    let mut studio = Studio::new(POST);
    let root = studio.session().root.clone();
    ["models", "sheds/old"].into_iter().for_each(|folder| std::fs::create_dir_all(root.join(folder)).unwrap());
    let part = r#"(version: 1, params: { "file": (default: "") }, chains: {
        "a": [Import(bind: { "source": "file" }), Output()] })"#;
    let triangle = |side: u8| format!("v 0 0 0\nv {side} 0 0\nv 0 {side} 0\nf 1 2 3\n");
    for (name, text) in [
        ("models/small.obj", triangle(1)),
        ("models/large.obj", triangle(2)),
        ("part.kiln.ron", part.to_owned()),
        ("shed.kiln.ron", SHED.to_owned()),
    ] {
        std::fs::write(root.join(name), text).unwrap();
    }
    studio.open(root.join("shed.kiln.ron"));
    studio
}

impl Studio {
    pub(super) fn open(&mut self, path: PathBuf) {
        self.session().requests.push(Request::Open(Some(path)));
        self.settle();
    }

    pub(super) fn save_as(&mut self, path: &std::path::Path) -> String {
        self.with(|document, registry| document.save(path, true, registry, &Limits::default())).unwrap();
        std::fs::read_to_string(path).unwrap()
    }

    fn viewers(&mut self) -> Vec<Entity> {
        self.settle();
        self.app.world_mut().query_filtered::<Entity, With<Viewer>>().iter(self.app.world()).collect()
    }
}

#[test]
fn saving_into_another_folder_keeps_every_path_leading_to_its_file() {
    let mut studio = shed();
    let wall = StepId { chain: 0, index: 0 };
    studio.set(wall, "source", crate::Source::from("models/small.obj"));
    let path = studio.session().root.join("sheds/old/shed.kiln.ron");
    let text = studio.save_as(&path);
    let moved = SHED
        .replacen("\"models/large.obj\"", "\"models/small.obj\"", 1)
        .replace("\"models/", "\"../../models/")
        .replace("\"part", "\"../../part");
    assert_eq!(text, moved);
    assert_eq!((studio.result().unwrap().area(), studio.document().is_dirty()), (3.5, false));

    // What is undone has moved as well, and a game finds all of it.
    studio.document().undo();
    studio.save().unwrap();
    let graph = studio.app.world().resource::<AssetServer>().load("sheds/old/shed.kiln.ron");
    let entity = studio.app.world_mut().spawn(Procedural::new(graph)).id();
    assert_eq!(studio.mesh_of(|_| entity).unwrap().area(), 5.0);
}

#[test]
fn a_graph_saved_outside_the_assets_reaches_back_into_them_and_stays_editable() {
    let (mut studio, elsewhere) = (shed(), TempDir::new().unwrap());
    let path = elsewhere.path().join("shed.kiln.ron");
    let text = studio.save_as(&path);
    let named: Vec<&str> = text.split('"').filter(|text| text.ends_with(".obj") || text.ends_with(".ron")).collect();
    assert!(named.len() == 5 && named.iter().all(|name| elsewhere.path().join(name).is_file()), "{text}");

    std::fs::write(&path, text.replacen("large", "small", 1)).unwrap();
    studio.with(|document, registry| document.reload(false, registry, &Limits::default())).unwrap();
    assert_eq!(studio.result().unwrap().area(), 3.5);
}

#[test]
fn every_unsaved_graph_is_named_and_saved() {
    let mut studio = shed();
    studio.set(StepId { chain: 0, index: 0 }, "source", crate::Source::from("models/small.obj"));
    studio.session().requests.push(Request::Open(None));
    studio.settle();
    studio.set(StepId { chain: 0, index: 0 }, "radius", 3.0_f32);
    studio.session().current = 0;
    studio.set(post(0), "size.x", 7.0_f32);
    let names = |studio: &mut Studio| studio.session().unsaved().into_iter().map(|(_, name)| name).collect::<Vec<_>>();
    assert_eq!(names(&mut studio), ["a.kiln.ron", "shed.kiln.ron", "untitled (model)"]);

    studio.session().save_all(&built_in_registry(), &Limits::default());
    assert_eq!((names(&mut studio), studio.session().current), (vec!["untitled (model)".to_owned()], 2));
    assert!(studio.file().contains("size: (7"));
}

#[test]
fn its_camera_starts_where_the_player_looks_and_leaves_the_games_alone() {
    let mut studio = Studio::new(POST);
    assert_eq!(studio.viewers().len(), 1, "it opens with no camera at all");
    studio.app.world_mut().resource_mut::<KilnEditor>().open = false;
    assert!(studio.viewers().is_empty());

    let world = studio.app.world_mut();
    world.spawn((Camera3d::default(), RenderTarget::Image(Handle::<Image>::default().into())));
    let player = world.spawn(Transform::from_xyz(10.0, 0.0, 0.0)).id();
    let (place, settings) = (Transform::from_xyz(0.0, 2.0, 0.0), Camera { order: 3, ..default() });
    let eyes = world.spawn((Camera3d::default(), settings, place, RenderLayers::layer(4), ChildOf(player))).id();
    studio.settle();
    studio.app.world_mut().resource_mut::<KilnEditor>().open = true;
    let (own, world) = (studio.viewers()[0], studio.app.world());
    assert_eq!(world.get::<Transform>(own).unwrap().translation, Vec3::new(10.0, 2.0, 0.0));
    assert_eq!(world.get(own), Some(&RenderLayers::layer(4)));
    assert!(world.get::<Camera>(own).unwrap().order > 3 && world.get(eyes) == Some(&place));

    studio.app.world_mut().despawn(player);
    assert_eq!(studio.viewers(), [own]);
}

#[test]
fn a_graph_that_is_shown_in_2d_is_edited_through_a_2d_camera() {
    let mut studio = Studio::new(POST);
    let entity = studio.session().current().unwrap().entity;
    let flat = studio.app.world().get::<Procedural>(entity).unwrap().clone().in_2d();
    studio.app.world_mut().entity_mut(entity).insert(flat);
    let viewers = studio.viewers();
    assert!(viewers.len() == 1 && studio.app.world().get::<Camera2d>(viewers[0]).is_some());
}

#[test]
fn it_goes_on_with_the_same_graph_after_a_change_of_level() {
    let mut studio = Studio::new(POST);
    studio.document().select(Some(post(0)));
    assert_eq!(studio.shown().volume(), 1.0);
    let asset = studio.session().current().unwrap().asset.clone();
    let world = studio.app.world_mut();
    let all: Vec<Entity> = world.query_filtered::<Entity, With<Procedural>>().iter(world).collect();
    all.into_iter().for_each(|entity| _ = world.despawn(entity));
    world.spawn(Procedural::new(asset));
    assert_eq!((studio.shown().volume(), studio.result().unwrap().volume()), (1.0, 2.0));
}

//! Files from elsewhere, closing, and what outlasts the editor.

use std::fs;

use super::*;
use crate::editor::edits::Editing;
use crate::editor::gather::Slot;
use crate::kit;

const TRIANGLE: &str = "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n";
const IMPORT: StepId = StepId { chain: 0, index: 0 };

impl Studio {
    /// Types a path into the `Import`, as its field would.
    fn type_path(&mut self, path: &std::path::Path) -> String {
        let file = self.session().home().absolute(path.to_str().unwrap()).unwrap();
        let slot = Slot::Field(IMPORT, "source".to_owned());
        self.run(|session, _, registry| session.use_file(&slot, &file, registry, &Limits::default()));
        self.graph().step(IMPORT).unwrap().node.get::<nodes::Import>().unwrap().source.to_string()
    }

    fn drop_file(&mut self, path: &std::path::Path) -> Result<String, String> {
        self.run(|session, _, registry| session.take_drop(path, registry, &Limits::default()));
        self.session().message.clone()
    }
}

#[test]
fn an_absolute_path_leads_to_its_file_which_is_copied_if_a_game_could_not_read_it() {
    let (mut studio, outside) =
        (Studio::new(r#"(version: 1, chains: { "a": [Import(), Output()] })"#), TempDir::new().unwrap());
    let root = studio.session().root.clone();
    [root.join("models"), outside.path().join("obj")].iter().for_each(|own| fs::create_dir(own).unwrap());
    fs::write(root.join("models/t.obj"), TRIANGLE).unwrap();
    assert_eq!(studio.type_path(&root.join("models/t.obj")), "models/t.obj");
    assert_eq!(studio.result().unwrap().area(), 2.0);
    assert_eq!(studio.session().home().absolute("/models/t.obj"), None);

    fs::write(root.join("t.obj"), "mine").unwrap();
    fs::write(outside.path().join("t.obj"), TRIANGLE.replace("v 2", "v 4")).unwrap();
    // A second time, the copy is there already.
    (0..2).for_each(|_| assert_eq!(studio.type_path(&outside.path().join("t.obj")), "t/t.obj"));
    assert_eq!(
        (studio.result().unwrap().area(), fs::read_to_string(root.join("t.obj")).unwrap()),
        (4.0, "mine".into())
    );

    fs::write(outside.path().join("obj/red.obj"), format!("mtllib ../red.mtl\nusemtl red\n{TRIANGLE}")).unwrap();
    fs::write(outside.path().join("red.mtl"), "newmtl red\nKd 1 0 0\n").unwrap();
    assert_eq!(studio.type_path(&outside.path().join("obj/red.obj")), "red/obj/red.obj");
    assert!(root.join("red/red.mtl").is_file() && studio.result().is_some());
}

#[test]
fn a_dropped_graph_is_opened_and_a_model_or_an_image_is_added() {
    let (mut studio, outside) = (Studio::new(POST), TempDir::new().unwrap());
    let file = |name: &str, bytes: &[u8]| {
        fs::write(outside.path().join(name), bytes).map(|()| outside.path().join(name)).unwrap()
    };
    studio.drop_file(&file("2 Rocks.OBJ", TRIANGLE.as_bytes())).unwrap();
    assert_eq!((studio.shown().area(), studio.graph().chains[2].name.as_str()), (2.0, "_2_rocks"));

    studio.document().select(Some(StepId { chain: 0, index: 0 }));
    studio.drop_file(&file("fur.png", include_bytes!("../../../assets/textures/fur.png"))).unwrap();
    assert!(studio.document().text().contains(r#""color": "fur""#) && studio.result().is_some());

    let before = studio.document().text().to_owned();
    assert!(
        studio.drop_file(&file("notes.txt", b"")).is_err() && studio.drop_file(&file("broken.png", b"no")).is_err()
    );
    assert!(studio.document().text() == before && !studio.folder.path().join("broken.png").exists());
    studio.drop_file(&file("sheet.kiln.ron", SHEET.as_bytes())).ok();
    assert!((studio.result().unwrap().area() - 4.0).abs() < 1e-5);
}

#[test]
fn closing_a_graph_gives_the_game_its_saved_version_again() {
    let mut studio = Studio::new(POST);
    let (before, entity) = (studio.result(), studio.session().open[0].entity);
    studio.set(post(0), "size", Vec3::splat(3.0));
    assert!(studio.result() != before);
    studio.session().requests.push(Request::Open(None));
    studio.settle();
    for left in [1, 0] {
        let asset = studio.session().open[0].asset.id();
        studio.session().requests.push(Request::Close(asset));
        assert!(studio.mesh_of(|_| entity) == before && studio.session().open.len() == left);
        assert_eq!(studio.session().current().is_some(), left > 0);
    }
    assert_eq!(studio.app.world_mut().query::<&Procedural>().iter(studio.app.world()).count(), 1);
    assert_eq!(studio.app.world().get(entity), Some(&Visibility::Inherited));
}

#[test]
fn a_new_graph_from_the_kit_is_saved_with_its_comments() {
    let (mut studio, fence) = (Studio::new(POST), kit::find(kit::FENCE).unwrap().1);
    studio.session().requests.push(Request::Start(fence));
    assert!(studio.result().is_some() && studio.document().path().is_none());
    let path = studio.session().root.join("fence.kiln.ron");
    assert_eq!(studio.save_as(&path), fence);
    assert_eq!(fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/kit")).unwrap().count(), kit::ASSETS.len());
}

#[test]
fn unsaved_work_is_offered_after_a_crash_and_only_then() {
    let (mut first, home) = (Studio::new(POST), TempDir::new().unwrap());
    let again = |root: &std::path::Path| {
        let mut studio = Studio::new(POST);
        studio.session().open.clear();
        studio.session().root = root.to_owned();
        studio.session().keep_in(home.path().to_owned());
        let found = studio.session().keeping.as_ref().unwrap().found.iter().map(|own| own.drafts.len()).sum::<usize>();
        (studio, found)
    };
    let root = first.session().root.clone();
    first.session().keep_in(home.path().to_owned());
    first.set(post(0), "size", Vec3::splat(3.0));
    let edited = first.result();
    first.session().requests.push(Request::Open(None));
    first.settle();
    first.set(IMPORT, "radius", 2.0_f32);
    let ball = first.result();
    first.until(|_| home.path().join("preferences.json").exists());
    assert_eq!(again(&root).1, 0);

    // A crash frees the lock, and does nothing else.
    first.session().keeping = None;
    assert_eq!(again(home.path()).1, 0);
    let (mut second, found) = again(&root);
    assert_eq!((found, &second.session().preferences.recent[0].0), (2, &root.join("a.kiln.ron")));
    second.run(|session, _, _| session.recover(true));
    assert!(second.result() == ball && second.document().is_dirty());
    second.session().turn_to(0);
    assert!(second.result() == edited && first.file() == POST);
    second.save().unwrap();
    assert!(first.file().contains("// metres") && first.file().contains("size: (3, 3, 3)"));

    second.session().may_close = true;
    second.settle();
    drop(second);
    assert_eq!((again(&root).1, fs::read_dir(home.path().join("unsaved")).unwrap().count()), (0, 0));
}

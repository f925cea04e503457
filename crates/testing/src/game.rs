//! A headless game to test in.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use bevy::ecs::component::Mutable;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::{Geometry, GraphError, NodeStatus, nodes};
use tempfile::TempDir;

use crate::files::{corpus, project};
use crate::probes;

/// The events that the plugin has triggered.
#[derive(Resource, Default)]
pub struct Events {
    pub ready: Vec<ProceduralReady>,
    pub failed: Vec<ProceduralFailed>,
}

pub struct Game {
    pub app: App,
    folder: TempDir,
}

impl Game {
    /// A blocking game with an empty asset folder.
    pub fn new() -> Self {
        Self::build(None, false)
    }

    /// A blocking game with the project's own assets.
    pub fn shipped() -> Self {
        Self::build(Some(&project().join("assets")), false)
    }

    /// A blocking game with the frozen files of format version 1.
    pub fn frozen() -> Self {
        Self::build(Some(&project().join("tests/fixtures/v1")), false)
    }

    /// A blocking game whose empty asset folder is watched.
    pub fn watching() -> Self {
        Self::build(None, true)
    }

    /// A blocking game whose assets are the public test models, if they are at hand.
    pub fn corpus() -> Option<Self> {
        corpus().map(|folder| Self::build(Some(&folder), false))
    }

    /// A blocking game with an empty asset folder, and otherwise these settings for its assets.
    pub fn with_assets(settings: AssetPlugin) -> Self {
        Self::assemble(|app, file_path| {
            let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..settings };
            app.add_plugins((MinimalPlugins, TransformPlugin, assets));
        })
    }

    fn build(assets: Option<&Path>, watch: bool) -> Self {
        Self::assemble(|app, empty| {
            let file_path = assets.map_or(empty, |assets| assets.to_str().unwrap().to_owned());
            let assets = AssetPlugin { file_path, watch_for_changes_override: Some(watch), ..default() };
            app.add_plugins((MinimalPlugins, TransformPlugin, assets));
        })
    }

    /// `add_engine` adds Bevy's plugins, given an empty folder for assets.
    pub fn assemble(add_engine: impl FnOnce(&mut App, String)) -> Self {
        let (folder, mut app) = (TempDir::new().unwrap(), App::new());
        add_engine(&mut app, folder.path().to_str().unwrap().to_owned());
        app.insert_resource(KilnSettings::blocking())
            .add_plugins(KilnPlugin)
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(20)))
            .init_resource::<Events>()
            .add_observer(|event: On<ProceduralReady>, mut all: ResMut<Events>| all.ready.push(event.clone()))
            .add_observer(|event: On<ProceduralFailed>, mut all: ResMut<Events>| all.failed.push(event.clone()));
        probes::register(&mut app);
        Self { app, folder }
    }

    /// The error of a graph with these chains, and a last one of these steps.
    #[track_caller]
    pub fn refusal(&mut self, chains: &str, steps: &str) -> String {
        let entity = self.spawn_chains(&format!("{chains} \"main\": [{steps}, Output()]"));
        self.error(entity).to_string()
    }

    pub fn in_background(mut self) -> Self {
        self.world().resource_mut::<KilnSettings>().blocking = false;
        self
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn server(&self) -> AssetServer {
        self.app.world().resource::<AssetServer>().clone()
    }

    pub fn load(&self, name: &str) -> Procedural {
        Procedural::new(self.server().load(name.to_owned()))
    }

    /// Spawns an instance and waits for its result or its error.
    pub fn spawn(&mut self, procedural: impl Into<Procedural>) -> Entity {
        let entity = self.world().spawn(procedural.into()).id();
        self.settle();
        entity
    }

    /// Writes a graph file and spawns it.
    pub fn spawn_text(&mut self, name: &str, text: impl AsRef<[u8]>) -> Entity {
        self.write(name, text);
        self.spawn(self.load(name))
    }

    pub fn frames(&mut self, count: usize) {
        (0..count).for_each(|_| self.app.update());
    }

    /// Runs frames until `done`. The deadline only keeps a failure from hanging the suite.
    #[track_caller]
    pub fn until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(45);
        self.app.update();
        while !done(self) {
            assert!(Instant::now() < deadline, "the game never reached the awaited state");
            std::thread::sleep(Duration::from_millis(1));
            self.app.update();
        }
    }

    #[track_caller]
    pub fn settle(&mut self) {
        self.until(|game| game.all::<ProceduralStatus>().iter().all(|status| *status != ProceduralStatus::Pending));
    }

    pub fn all<T: Component + Clone>(&mut self) -> Vec<T> {
        self.world().query::<&T>().iter(self.app.world()).cloned().collect()
    }

    #[track_caller]
    pub fn get<T: Component>(&self, entity: Entity) -> &T {
        self.app.world().get(entity).unwrap()
    }

    #[track_caller]
    pub fn edit<T: Component<Mutability = Mutable>>(&mut self, entity: Entity) -> Mut<'_, T> {
        self.world().get_mut(entity).unwrap()
    }

    pub fn set(&mut self, entity: Entity, name: &str, value: impl Into<bevy_kiln::ParamValue>) {
        self.edit::<Procedural>(entity).set(name, value);
        self.settle();
    }

    /// Drops the recorded events, which hold meshes, and gives assets the time to go.
    pub fn forget_events(&mut self) {
        self.frames(1);
        self.world().insert_resource(Events::default());
        self.frames(4);
    }

    pub fn events(&self) -> &Events {
        self.app.world().resource()
    }

    #[track_caller]
    pub fn node(&mut self, instance: Entity, name: &'static str) -> Entity {
        self.world().run_system_once(move |lookup: NodeLookup| lookup.find(instance, name)).unwrap().unwrap()
    }

    /// How often each node has run, by name.
    pub fn runs(&mut self) -> Vec<(String, u64)> {
        let mut query = self.world().query::<(&Name, &NodeStatus)>();
        let mut runs: Vec<_> =
            query.iter(self.app.world()).map(|(name, status)| (name.to_string(), status.runs())).collect();
        runs.sort();
        runs
    }

    /// The names of the nodes that run because of `action`, once for each run.
    pub fn ran(&mut self, action: impl FnOnce(&mut Self)) -> Vec<String> {
        let before = self.runs();
        action(self);
        self.frames(2);
        self.settle();
        let earlier = |name: &str| before.iter().find(|(known, _)| known == name).map_or(0, |(_, runs)| *runs);
        self.runs().into_iter().flat_map(|(name, runs)| vec![name.clone(); (runs - earlier(&name)) as usize]).collect()
    }

    #[track_caller]
    pub fn error(&self, entity: Entity) -> GraphError {
        match self.get::<ProceduralStatus>(entity) {
            ProceduralStatus::Failed(error) => error.clone(),
            other => panic!("expected a failure, found {other:?}"),
        }
    }

    pub fn failed(&self, entity: Entity) -> bool {
        matches!(self.get::<ProceduralStatus>(entity), ProceduralStatus::Failed(_))
    }

    /// What is on screen, whatever the status.
    #[track_caller]
    pub fn shown(&self, entity: Entity) -> PolyMesh {
        self.get::<ProceduralOutput>(entity).geometry().unwrap().mesh.clone()
    }

    /// The current result, which must be valid.
    #[track_caller]
    pub fn geometry(&self, entity: Entity) -> Geometry {
        assert_eq!(self.get::<ProceduralStatus>(entity), &ProceduralStatus::Ready);
        let geometry = self.get::<ProceduralOutput>(entity).geometry().unwrap().clone();
        geometry.mesh.validate().unwrap();
        geometry
    }

    #[track_caller]
    pub fn mesh(&self, entity: Entity) -> PolyMesh {
        self.geometry(entity).mesh
    }

    pub fn parts(&self, entity: Entity) -> Vec<Entity> {
        self.get::<ProceduralOutput>(entity).parts().to_vec()
    }

    pub fn assets<A: Asset>(&self) -> &Assets<A> {
        self.app.world().resource()
    }

    pub fn add<A: Asset>(&mut self, asset: A) -> Handle<A> {
        self.world().resource_mut::<Assets<A>>().add(asset)
    }

    /// The `Mesh` of a child entity.
    pub fn drawn(&self, part: Entity) -> &Mesh {
        self.assets::<Mesh>().get(&self.get::<Mesh3d>(part).0).unwrap()
    }

    /// The result of a chain, which gets its `Output` here.
    #[track_caller]
    pub fn model(&mut self, chain: Chain) -> PolyMesh {
        let entity = self.spawn(chain.then(nodes::Output::default()));
        let mesh = self.mesh(entity);
        self.world().despawn(entity);
        mesh
    }
}

impl Game {
    /// Spawns a graph of these `"name": [steps]` chains, as a file has them.
    pub fn spawn_chains(&mut self, chains: &str) -> Entity {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("{}.kiln.ron", COUNT.fetch_add(1, Ordering::Relaxed));
        self.spawn_text(&name, format!("(version: 1, chains: {{ {chains} }})"))
    }

    /// Every warning that a graph of these chains gives.
    #[track_caller]
    pub fn warnings(&mut self, chains: &str) -> Vec<String> {
        let entity = self.spawn_chains(chains);
        self.geometry(entity);
        let world = self.world();
        let mut statuses = world.query::<&NodeStatus>();
        let warnings = statuses.iter(world).flat_map(|status| status.warnings().to_vec()).collect();
        self.world().despawn(entity);
        self.forget_events();
        warnings
    }

    /// Writes an OBJ file, and returns the step that imports it.
    pub fn import(&self, obj: &str) -> String {
        let name = format!("{:x}.obj", xxhash_rust::xxh3::xxh3_64(obj.as_bytes()));
        self.write(&name, obj);
        format!("Import(source: \"{name}\")")
    }

    /// The result of some steps, as a file has them.
    #[track_caller]
    pub fn written(&mut self, steps: &str) -> PolyMesh {
        self.written_with("", steps)
    }

    /// The result of some steps at the end of their growth.
    #[track_caller]
    pub fn grown(&mut self, steps: &str) -> PolyMesh {
        self.grown_with("", steps)
    }

    #[track_caller]
    pub fn grown_with(&mut self, chains: &str, steps: &str) -> PolyMesh {
        let entity = self.spawn_chains(&format!("{chains} \"main\": [{steps}, Output()]"));
        *self.edit::<Playback>(entity) = Playback::finished();
        self.settle();
        let mesh = self.mesh(entity);
        self.world().despawn(entity);
        mesh
    }

    /// Like `written`, after further chains that each end in a comma.
    #[track_caller]
    pub fn written_with(&mut self, chains: &str, steps: &str) -> PolyMesh {
        self.made(chains, steps).mesh
    }

    /// Like `written_with`, with the copies, paths and points.
    #[track_caller]
    pub fn made(&mut self, chains: &str, steps: &str) -> Geometry {
        let entity = self.spawn_chains(&format!("{chains} \"main\": [{steps}, Output()]"));
        let geometry = self.geometry(entity);
        self.world().despawn(entity);
        geometry
    }
}

/// What this thread logs during `action`.
pub fn logged(action: impl FnOnce()) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let subscriber = bevy::log::tracing_subscriber::fmt().with_writer(file.reopen().unwrap()).finish();
    bevy::log::tracing::subscriber::with_default(subscriber, action);
    std::fs::read_to_string(file.path()).unwrap()
}

pub fn chain(first: impl IntoStep) -> Chain {
    Chain::new("main").then(first)
}

/// The result of a chain in a game of its own.
#[track_caller]
pub fn model(chain: Chain) -> PolyMesh {
    Game::new().model(chain)
}

/// A graph file with one chain, `main`, which gets its `Output` here.
pub fn file(steps: &str) -> String {
    format!("(version: 1, chains: {{ \"main\": [{steps}, Output()] }})")
}

//! An app with no window, in which the game's own types are registered.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_kiln::GraphError;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use tempfile::TempDir;

use super::own_types::{Before, Blow, Poke, Ramp, Rise, Strip, Tide, Weather};

pub struct Headless {
    pub app: App,
    assets: TempDir,
}

impl Headless {
    pub fn new() -> Self {
        let assets = TempDir::new().unwrap();
        let file_path = assets.path().to_str().unwrap().to_owned();
        let mut app = App::new();
        app.insert_resource(KilnSettings::blocking())
            .add_plugins(MinimalPlugins)
            .add_plugins((AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() }, KilnPlugin))
            .register_node::<Strip>()
            .register_node::<Weather>()
            .register_node::<Blow>()
            .register_node::<Tide>()
            .register_node::<Rise>()
            .register_node::<Poke>()
            .register_node::<Ramp>()
            .register_volume::<Before>();
        Self { app, assets }
    }

    /// Writes a graph file and starts to load it.
    pub fn load(&self, text: &str) -> Procedural {
        std::fs::write(self.assets.path().join("own.kiln.ron"), text).unwrap();
        Procedural::new(self.app.world().resource::<AssetServer>().load("own.kiln.ron"))
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.app.world_mut().spawn(bundle).id()
    }

    /// Runs frames until an instance has its first mesh or an error. The deadline only keeps a failure from hanging.
    pub fn result(&mut self, instance: Entity) -> Result<PolyMesh, GraphError> {
        let deadline = Instant::now() + Duration::from_secs(60);
        while Instant::now() < deadline {
            self.app.update();
            let entity = self.app.world().entity(instance);
            match entity.get::<ProceduralStatus>().unwrap() {
                ProceduralStatus::Ready => {
                    return Ok(entity.get::<ProceduralOutput>().unwrap().geometry().unwrap().mesh.clone());
                }
                ProceduralStatus::Failed(error) => return Err(error.clone()),
                _ => std::thread::sleep(Duration::from_millis(1)),
            }
        }
        panic!("the instance stays pending");
    }
}

/// The result of a graph in an app of its own.
pub fn evaluate(graph: impl Into<Procedural>) -> Result<PolyMesh, GraphError> {
    let mut game = Headless::new();
    let instance = game.spawn(graph.into());
    game.result(instance)
}

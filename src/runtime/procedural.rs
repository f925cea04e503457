//! The components and events that a game uses.

use std::sync::Arc;

use bevy::prelude::*;

use super::Playback;
use super::instance::Instance;
use crate::texture::Surface;
use crate::{Chain, Geometry, Graph, GraphError, ParamValue};

/// Makes an entity show the result of a graph, and keeps it up to date.
///
/// The result appears as child entities, one for each material of each output.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_kiln::prelude::*;
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(Procedural::new(assets.load("graphs/cog.kiln.ron")).with("teeth", 16));
/// }
///
/// fn add_teeth(mut cog: Single<&mut Procedural>) {
///     cog.set("teeth", 24);
/// }
/// ```
#[derive(Component, Clone, Debug)]
#[require(Transform, Playback, ProceduralStatus, ProceduralOutput, Instance)]
#[cfg_attr(feature = "render", require(Visibility))]
pub struct Procedural {
    pub(super) graph: GraphRef,
    pub(super) overrides: Vec<(String, ParamValue)>,
}

#[derive(Clone, Debug)]
pub(super) enum GraphRef {
    Asset(Handle<Graph>),
    /// Becomes an asset when the plugin first sees it.
    Inline(Arc<Graph>),
}

impl Procedural {
    /// An instance of a graph asset, with the default of every parameter.
    pub fn new(graph: Handle<Graph>) -> Self {
        Self { graph: GraphRef::Asset(graph), overrides: Vec::new() }
    }

    /// Sets a parameter; see [`set`](Self::set).
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<ParamValue>) -> Self {
        self.set(name, value);
        self
    }

    /// Sets a parameter for this entity alone.
    ///
    /// An unknown name, a wrong type or a number out of range fails the next evaluation.
    pub fn set(&mut self, name: &str, value: impl Into<ParamValue>) {
        match self.overrides.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = value.into(),
            None => self.overrides.push((name.to_owned(), value.into())),
        }
    }

    /// Returns a parameter to its default.
    pub fn reset(&mut self, name: &str) {
        self.overrides.retain(|(known, _)| known != name);
    }

    /// The value that was [`set`](Self::set) for a parameter. Defaults are in [`Graph::params`].
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.overrides.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// The graph's asset. One that was built in code has none until the end of its first frame.
    pub fn graph(&self) -> Option<&Handle<Graph>> {
        match &self.graph {
            GraphRef::Asset(handle) => Some(handle),
            GraphRef::Inline(_) => None,
        }
    }
}

/// An instance of a graph of its own. To share one, add it to `Assets<Graph>`.
impl From<Graph> for Procedural {
    fn from(graph: Graph) -> Self {
        Self { graph: GraphRef::Inline(Arc::new(graph)), overrides: Vec::new() }
    }
}

impl From<Chain> for Procedural {
    fn from(chain: Chain) -> Self {
        Graph::from(chain).into()
    }
}

/// Whether a [`Procedural`] entity shows the result of its latest edit.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ProceduralStatus {
    /// Files are loading or nodes are running. Any earlier result stays on screen.
    #[default]
    Pending,
    /// The result is current. It may still be playing.
    Ready,
    /// The graph is broken. Any earlier result stays on screen.
    Failed(GraphError),
}

/// The last good result of a [`Procedural`] entity.
#[derive(Component, Clone, Debug, Default)]
pub struct ProceduralOutput {
    pub(super) geometries: Vec<(String, Geometry)>,
    pub(super) parts: Vec<Entity>,
}

impl ProceduralOutput {
    /// The first mesh output, as polygons with all their channels.
    pub fn geometry(&self) -> Option<&Geometry> {
        self.geometries.first().map(|(_, geometry)| geometry)
    }

    /// Every mesh output, with its name.
    pub fn geometries(&self) -> impl Iterator<Item = (&str, &Geometry)> {
        self.geometries.iter().map(|(name, geometry)| (name.as_str(), geometry))
    }

    /// The child entities, each with a `Mesh3d` and a [`ProceduralPart`].
    pub fn parts(&self) -> &[Entity] {
        &self.parts
    }
}

/// A child of a [`Procedural`] entity that shows the faces of one material.
///
/// The entity is reused when the graph is rebuilt, so components that a game adds to it stay.
#[derive(Component, Clone, Debug)]
#[non_exhaustive]
pub struct ProceduralPart {
    /// The name of the graph's output.
    pub output: String,
    /// The material, which is there with or without a renderer.
    pub surface: Arc<Surface>,
}

/// Triggered on a [`Procedural`] entity each time it shows a new result.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct ProceduralReady {
    /// The entity with the [`Procedural`].
    pub entity: Entity,
    /// Its children, which already have their `Mesh3d`.
    pub parts: Vec<Entity>,
}

/// Triggered on a [`Procedural`] entity once for each new failure.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct ProceduralFailed {
    /// The entity with the [`Procedural`].
    pub entity: Entity,
    /// What went wrong, and where.
    pub error: GraphError,
}

//! The components and events that a game uses.

use std::sync::Arc;

use bevy::prelude::*;

use super::Playback;
#[cfg(feature = "render")]
use super::convert::material::AnyMaterial;
use super::instance::Instance;
use crate::texture::Surface;
use crate::{Chain, Geometry, Graph, GraphError, ParamValue};

/// Makes an entity show the result of a graph, and keeps it up to date.
///
/// The result appears as child entities, one for each material of each output and instance.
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
    pub(super) settings: Settings,
}

/// What sets an instance apart from the others of its graph.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Settings {
    pub overrides: Vec<(String, ParamValue)>,
    pub detail: f32,
    /// The game's own materials, by label.
    #[cfg(feature = "render")]
    pub materials: Vec<(String, AnyMaterial)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            overrides: Vec::new(),
            detail: 1.0,
            #[cfg(feature = "render")]
            materials: Vec::new(),
        }
    }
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
        Self { graph: GraphRef::Asset(graph), settings: Settings::default() }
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
        match self.settings.overrides.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = value.into(),
            None => self.settings.overrides.push((name.to_owned(), value.into())),
        }
    }

    /// Returns a parameter to its default.
    pub fn reset(&mut self, name: &str) {
        self.settings.overrides.retain(|(known, _)| known != name);
    }

    /// The value that was [`set`](Self::set) for a parameter. Defaults are in [`Graph::params`].
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.settings.overrides.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// Sets the [`detail`](Self::set_detail).
    #[must_use]
    pub fn with_detail(mut self, detail: f32) -> Self {
        self.set_detail(detail);
        self
    }

    /// Multiplies every resolution in the graph, which keeps its shape: 0.5 halves the segments.
    pub fn set_detail(&mut self, detail: f32) {
        self.settings.detail = detail;
    }

    /// The factor on every resolution; 1 unless it was set.
    pub fn detail(&self) -> f32 {
        self.settings.detail
    }

    /// Supplies a [material](Self::set_material).
    #[cfg(feature = "render")]
    #[must_use]
    pub fn with_material<M: Material>(mut self, label: &str, material: Handle<M>) -> Self {
        self.set_material(label, material);
        self
    }

    /// Draws with one of the game's own materials, of any type, wherever the graph has a
    /// [`Material`](crate::nodes::Material) with this `label`.
    #[cfg(feature = "render")]
    pub fn set_material<M: Material>(&mut self, label: &str, material: Handle<M>) {
        self.settings.materials.retain(|(known, _)| known != label);
        self.settings.materials.push((label.to_owned(), material.into()));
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
        Self { graph: GraphRef::Inline(Arc::new(graph)), settings: Settings::default() }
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
    pub(super) images: Vec<(String, Handle<Image>)>,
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

    /// The image output of this name.
    pub fn image(&self, name: &str) -> Option<&Handle<Image>> {
        self.images.iter().find(|(known, _)| known == name).map(|(_, image)| image)
    }

    /// The child entities, each with a `Mesh3d` and a [`ProceduralPart`].
    pub fn parts(&self) -> &[Entity] {
        &self.parts
    }
}

/// A child of a [`Procedural`] entity that shows the faces of one material.
///
/// The entity is reused when the graph is rebuilt, so components that a game adds to it stay.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProceduralPart {
    /// The name of the graph's output.
    pub output: String,
    /// The material, which is there with or without a renderer.
    pub surface: Arc<Surface>,
    /// Whether this is the outline around another part, which a collider should leave out.
    pub is_outline: bool,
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

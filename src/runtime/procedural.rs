//! The component that a game spawns.

use std::sync::Arc;

use bevy::prelude::*;

#[cfg(feature = "render")]
use super::convert::material::AnyMaterial;
use super::instance::Instance;
use super::{Playback, ProceduralOutput};
use crate::{Arguments, Chain, Graph, GraphError, ParamValue};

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
    pub overrides: Arguments,
    pub detail: f32,
    pub seed: u32,
    /// Pairs of a factor on the detail and the distance at which that level ends. Empty for one level that never does.
    pub levels: Vec<(f32, f32)>,
    pub is_2d: bool,
    /// The game's own materials, by label.
    #[cfg(feature = "render")]
    pub materials: Vec<(String, AnyMaterial)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            overrides: Arguments::default(),
            detail: 1.0,
            seed: 0,
            levels: Vec::new(),
            is_2d: false,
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
        self.settings.overrides.set(name, value);
    }

    /// Returns a parameter to its default.
    pub fn reset(&mut self, name: &str) {
        self.settings.overrides.reset(name);
    }

    /// The value that was [`set`](Self::set) for a parameter. Defaults are in [`Graph::params`].
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.settings.overrides.get(name)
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

    /// Sets the [`seed`](Self::set_seed).
    #[must_use]
    pub fn with_seed(mut self, seed: u32) -> Self {
        self.set_seed(seed);
        self
    }

    /// Varies every `seed` field in the graph and its subgraphs. With 0, they are as written.
    pub fn set_seed(&mut self, seed: u32) {
        self.settings.seed = seed;
    }

    /// What the graph's seeds are varied by; 0 unless it was set.
    pub fn seed(&self) -> u32 {
        self.settings.seed
    }

    /// Sets the [levels of detail](Self::set_levels).
    #[cfg(feature = "render")]
    #[must_use]
    pub fn with_levels(mut self, levels: impl IntoIterator<Item = (f32, f32)>) -> Self {
        self.set_levels(levels);
        self
    }

    /// Evaluates the graph once for each pair of a factor on the detail and a distance from the
    /// camera. Each level is drawn up to its distance, through `VisibilityRange`, and nothing is
    /// drawn beyond the last. With no pairs, there is one level for all distances.
    #[cfg(feature = "render")]
    pub fn set_levels(&mut self, levels: impl IntoIterator<Item = (f32, f32)>) {
        self.settings.levels = levels.into_iter().collect();
        self.settings.levels.sort_by(|a, b| a.1.total_cmp(&b.1));
    }

    /// Shows the result with `Mesh2d` and `ColorMaterial`, for a `Camera2d`.
    #[must_use]
    pub fn in_2d(mut self) -> Self {
        self.settings.is_2d = true;
        self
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

    /// The same parameters, seed and detail on another graph, at one level.
    #[cfg(feature = "editor")]
    pub(crate) fn on(&self, graph: Handle<Graph>) -> Self {
        Self { graph: GraphRef::Asset(graph), settings: Settings { levels: Vec::new(), ..self.settings.clone() } }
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

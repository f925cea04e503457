//! The component that a game spawns.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::mesh::MeshVertexAttribute;
use bevy::prelude::*;

#[cfg(feature = "render")]
use super::AnyMaterial;
use super::{InlineGraph, Instance, Playback, ProceduralOutput};
use crate::{Arguments, Chain, Graph, GraphError, ParamValue};

/// Makes an entity show the result of a graph, and keeps it up to date.
///
/// The result appears as child entities, one for each material of each output and instance.
///
/// Every method is there without the `render` feature too, so a server can run the game's code. It then ignores
/// what only concerns drawing.
///
/// Reflection sees all its settings but the materials and attributes, so it can be inspected and saved.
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
#[derive(Component, Clone, Debug, Reflect)]
#[require(Transform, Playback, ProceduralStatus, ProceduralOutput, Instance)]
#[cfg_attr(feature = "render", require(Visibility))]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_kiln"]
pub struct Procedural {
    pub(in crate::runtime) graph: Handle<Graph>,
    /// The parameters that differ from their defaults.
    pub(in crate::runtime) params: BTreeMap<String, ParamValue>,
    pub(in crate::runtime) detail: f32,
    pub(in crate::runtime) seed: u32,
    /// Pairs of a factor on the detail and the distance at which that level ends. Empty for one level that never does.
    pub(in crate::runtime) levels: Vec<(f32, f32)>,
    pub(in crate::runtime) in_2d: bool,
    #[reflect(default)]
    pub(in crate::runtime) gpu_animation: bool,
    /// The distance by which copies have faded, if they are drawn in batches.
    #[reflect(default)]
    pub(in crate::runtime) batches: Option<f32>,
    /// Whether it gets joints, and the animation that those play.
    #[reflect(default)]
    pub(in crate::runtime) skeleton: bool,
    #[reflect(default)]
    pub(in crate::runtime) animation: Option<String>,
    /// The graph itself, if it has no file. It counts only while `graph` is the default handle.
    pub(in crate::runtime) inline: Option<InlineGraph>,
    /// The attributes that its meshes get as vertex attributes.
    #[reflect(ignore)]
    pub(in crate::runtime) attributes: Vec<(String, MeshVertexAttribute)>,
    /// The game's own materials, by label.
    #[cfg(feature = "render")]
    #[reflect(ignore)]
    pub(in crate::runtime) materials: Vec<(String, AnyMaterial)>,
}

/// An instance of no graph, which fails until it is given one.
impl Default for Procedural {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

impl Procedural {
    /// An instance of a graph asset, with the default of every parameter.
    pub fn new(graph: Handle<Graph>) -> Self {
        Self {
            graph,
            params: BTreeMap::new(),
            detail: 1.0,
            seed: 0,
            levels: Vec::new(),
            in_2d: false,
            gpu_animation: false,
            batches: None,
            skeleton: false,
            animation: None,
            inline: None,
            attributes: Vec::new(),
            #[cfg(feature = "render")]
            materials: Vec::new(),
        }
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
        self.params.insert(name.to_owned(), value.into());
    }

    /// Returns a parameter to its default.
    pub fn reset(&mut self, name: &str) {
        self.params.remove(name);
    }

    /// The value that was [`set`](Self::set) for a parameter. Defaults are in [`Graph::params`].
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.params.get(name)
    }

    /// Sets the [`detail`](Self::set_detail).
    #[must_use]
    pub fn with_detail(mut self, detail: f32) -> Self {
        self.set_detail(detail);
        self
    }

    /// Multiplies every resolution in the graph, which keeps its shape: 0.5 halves the segments.
    pub fn set_detail(&mut self, detail: f32) {
        self.detail = detail;
    }

    /// The factor on every resolution; 1 unless it was set.
    pub fn detail(&self) -> f32 {
        self.detail
    }

    /// Sets the [`seed`](Self::set_seed).
    #[must_use]
    pub fn with_seed(mut self, seed: u32) -> Self {
        self.set_seed(seed);
        self
    }

    /// Varies every `seed` field in the graph and its subgraphs. With 0, they are as written.
    pub fn set_seed(&mut self, seed: u32) {
        self.seed = seed;
    }

    /// What the graph's seeds are varied by; 0 unless it was set.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// Sets the [levels of detail](Self::set_levels).
    #[must_use]
    pub fn with_levels(mut self, levels: impl IntoIterator<Item = (f32, f32)>) -> Self {
        self.set_levels(levels);
        self
    }

    /// Evaluates the graph once for each pair of a factor on the detail and a distance from the
    /// camera. Each level is drawn up to its distance, through `VisibilityRange`, and nothing is
    /// drawn beyond the last. With no pairs, there is one level for all distances.
    pub fn set_levels(&mut self, levels: impl IntoIterator<Item = (f32, f32)>) {
        self.levels = levels.into_iter().collect();
    }

    /// Asks for [animation on the GPU](Self::set_gpu_animation).
    #[must_use]
    pub fn with_gpu_animation(mut self) -> Self {
        self.set_gpu_animation(true);
        self
    }

    /// Leaves the growth of clouds, and the deformers that follow a `Time` node, to a shader. No frame then evaluates or
    /// uploads anything.
    ///
    /// The [`ProceduralOutput`] is then at rest, and fully grown. A graph that a shader cannot run is animated as usual,
    /// and [`ProceduralOutput::fallback`] says why.
    pub fn set_gpu_animation(&mut self, is_wanted: bool) {
        self.gpu_animation = is_wanted;
    }

    /// Asks for [batches](Self::set_batches) that have faded by `distance`.
    #[must_use]
    pub fn with_batches(mut self, distance: f32) -> Self {
        self.set_batches(Some(distance));
        self
    }

    /// Draws up to 1,024 neighbouring copies with one entity. They thin out and are gone at this distance from the
    /// camera, which may be infinite. With `None`, each copy has an entity of its own.
    ///
    /// A batch cannot be picked, and is none of the [`solids`](crate::ProceduralReady::solids).
    pub fn set_batches(&mut self, distance: Option<f32>) {
        self.batches = distance;
    }

    /// Shows an imported character as a skinned mesh, with an entity for each joint and an `AnimationPlayer`.
    ///
    /// The entity then gets a [`ProceduralSkeleton`](crate::ProceduralSkeleton), which finds those.
    #[must_use]
    pub fn with_skeleton(mut self) -> Self {
        self.skeleton = true;
        self
    }

    /// Sets the [animation](Self::set_animation).
    #[must_use]
    pub fn with_animation(mut self, name: &str) -> Self {
        self.set_animation(name);
        self
    }

    /// Fades to the animation of this name in the character's file, and repeats it. This implies a
    /// [skeleton](Self::with_skeleton).
    pub fn set_animation(&mut self, name: &str) {
        self.animation = Some(name.to_owned());
    }

    pub(in crate::runtime) fn has_skeleton(&self) -> bool {
        cfg!(feature = "animation") && (self.skeleton || self.animation.is_some())
    }

    /// Asks for an [attribute](Self::set_attribute).
    #[must_use]
    pub fn with_attribute(mut self, name: &str, attribute: MeshVertexAttribute) -> Self {
        self.set_attribute(name, attribute);
        self
    }

    /// Gives every `Mesh` of the result the graph's attribute of this name, as a vertex attribute for a shader.
    ///
    /// Its format must be one of `Float32` to `Float32x4`. A mesh that lacks the attribute gets zeros, and if all do,
    /// the evaluation fails.
    pub fn set_attribute(&mut self, name: &str, attribute: MeshVertexAttribute) {
        self.attributes.retain(|(_, known)| known.id != attribute.id);
        self.attributes.push((name.to_owned(), attribute));
    }

    /// Shows the result with `Mesh2d` and `ColorMaterial`, for a `Camera2d`.
    #[must_use]
    pub fn in_2d(mut self) -> Self {
        self.in_2d = true;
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
        self.supply(label, material.into());
    }

    #[cfg(feature = "editor")]
    pub(crate) fn is_2d(&self) -> bool {
        self.in_2d
    }

    /// Supplies a [material for 2D](Self::set_material_2d).
    #[cfg(feature = "render")]
    #[must_use]
    pub fn with_material_2d<M: bevy::sprite_render::Material2d>(mut self, label: &str, material: Handle<M>) -> Self {
        self.set_material_2d(label, material);
        self
    }

    /// Like [`set_material`](Self::set_material), for an entity that is shown [`in_2d`](Self::in_2d).
    #[cfg(feature = "render")]
    pub fn set_material_2d<M: bevy::sprite_render::Material2d>(&mut self, label: &str, material: Handle<M>) {
        self.supply(label, AnyMaterial::flat(material));
    }

    #[cfg(feature = "render")]
    fn supply(&mut self, label: &str, material: AnyMaterial) {
        self.materials.retain(|(known, old)| known != label || old.is_2d != material.is_2d);
        self.materials.push((label.to_owned(), material));
    }

    /// The game's material for a label, if it suits the kind of camera.
    #[cfg(feature = "render")]
    pub(in crate::runtime) fn material(&self, label: &str) -> Option<&AnyMaterial> {
        let fits =
            |(known, own): &&(String, AnyMaterial)| known == label && !label.is_empty() && own.is_2d == self.in_2d;
        self.materials.iter().find(fits).map(|(_, material)| material)
    }

    /// The same parameters, seed and detail on another graph, at one level.
    #[cfg(feature = "editor")]
    pub(crate) fn on(&self, graph: Handle<Graph>) -> Self {
        let plain = Self { gpu_animation: false, skeleton: false, animation: None, ..self.clone() };
        Self { graph, inline: None, levels: Vec::new(), attributes: Vec::new(), ..plain }
    }

    /// The graph's asset. One that was built in code has none until the end of its first frame.
    pub fn graph(&self) -> Option<&Handle<Graph>> {
        (self.inline.is_none() || self.graph.id() != AssetId::default()).then_some(&self.graph)
    }

    pub(in crate::runtime) fn arguments(&self) -> Arguments {
        self.params.iter().fold(Arguments::default(), |all: Arguments, (name, value)| all.with(name, value.clone()))
    }

    /// The levels from the nearest on. With nothing to draw them, there is only the nearest.
    pub(in crate::runtime) fn sorted_levels(&self) -> Vec<(f32, f32)> {
        let mut levels: Vec<(f32, f32)> = self.levels.clone();
        levels.sort_by(|a, b| a.1.total_cmp(&b.1));
        if !cfg!(feature = "render") {
            levels.truncate(1);
        }
        levels
    }

    /// Whether both name one asset. A graph that is not an asset yet is never the same.
    pub(in crate::runtime) fn has_graph_of(&self, other: &Self) -> bool {
        other.graph().is_some() && self.graph() == other.graph()
    }

    /// Whether both would show the same, even if their graph is not an asset yet.
    #[cfg(all(feature = "render", feature = "clouds"))]
    pub(in crate::runtime) fn is_same_as(&self, other: &Self) -> bool {
        let address = |own: &Self| match own.inline.as_ref()? {
            InlineGraph::Built(graph) => Some(Arc::as_ptr(graph).addr()),
            InlineGraph::Text(text) => Some(text.as_ptr().addr()),
        };
        (&self.graph, address(self)) == (&other.graph, address(other)) && self.has_settings_of(other)
    }

    pub(in crate::runtime) fn has_settings_of(&self, other: &Self) -> bool {
        #[cfg(feature = "render")]
        if self.materials != other.materials {
            return false;
        }
        (&self.params, self.detail, self.seed, &self.levels, self.in_2d, &self.attributes)
            == (&other.params, other.detail, other.seed, &other.levels, other.in_2d, &other.attributes)
            && (self.gpu_animation, self.batches.map(f32::to_bits), self.skeleton, &self.animation)
                == (other.gpu_animation, other.batches.map(f32::to_bits), other.skeleton, &other.animation)
    }
}

/// Without a renderer, any asset stands for a material, and is not used.
#[cfg(not(feature = "render"))]
impl Procedural {
    /// Does nothing without the `render` feature.
    #[must_use]
    pub fn with_material<M: Asset>(self, _label: &str, _material: Handle<M>) -> Self {
        self
    }

    /// Does nothing without the `render` feature.
    pub fn set_material<M: Asset>(&mut self, _label: &str, _material: Handle<M>) {}

    /// Does nothing without the `render` feature.
    #[must_use]
    pub fn with_material_2d<M: Asset>(self, _label: &str, _material: Handle<M>) -> Self {
        self
    }

    /// Does nothing without the `render` feature.
    pub fn set_material_2d<M: Asset>(&mut self, _label: &str, _material: Handle<M>) {}
}

/// An instance of a graph of its own. To share one, add it to `Assets<Graph>`.
impl From<Graph> for Procedural {
    fn from(graph: Graph) -> Self {
        Self { inline: Some(InlineGraph::Built(Arc::new(graph))), ..Self::default() }
    }
}

impl From<Chain> for Procedural {
    fn from(chain: Chain) -> Self {
        Graph::from(chain).into()
    }
}

/// Whether a [`Procedural`] entity shows the result of its latest edit.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
#[non_exhaustive]
pub enum ProceduralStatus {
    /// Files are loading or nodes are running. Any earlier result stays on screen.
    #[default]
    Pending,
    /// The result is current. It may still be playing, or be following edits that come in every frame.
    Ready,
    /// The graph is broken. Any earlier result stays on screen.
    Failed(GraphError),
}

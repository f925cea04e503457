//! The plugin, with its components, events, resources and system parameters.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use bevy::diagnostic::DiagnosticPath;
use bevy::ecs::component::Mutable;
use bevy::ecs::entity::EntityIndexSet;
use bevy::ecs::relationship::Relationship;
use bevy::ecs::system::ReadOnlySystemParam;
use bevy::prelude::*;
use bevy_kiln::select::Volume;
use bevy_kiln::texture::Surface;
use bevy_kiln::{
    Chain, FileError, Geometry, Graph, GraphError, GraphInstances, GraphNodes, InstanceOf, KilnAppExt, KilnDiagnostics,
    KilnNode, KilnPlugin, KilnProgress, KilnSettings, KilnSystems, Limits, NodeError, NodeLookup, NodeOf, NodeStatus,
    NodeWiring, ParamValue, Playback, PlaybackFinished, Procedural, ProceduralFailed, ProceduralOutput, ProceduralPart,
    ProceduralReady, ProceduralStatus,
};

use super::pins::Reflected;

implements!(KilnPlugin: Copy + Debug + Default + Plugin);
const _: KilnPlugin = KilnPlugin;

implements!(KilnSettings: Clone + Debug + Default + PartialEq + Resource + Component<Mutability = Mutable>);
fields!(KilnSettings { blocking: bool, limits: Limits, frame_budget: Duration, cache_bytes: usize });
const _: fn() -> KilnSettings = KilnSettings::blocking;

implements!(KilnSystems: Copy + Debug + Eq + Hash + SystemSet);
const _: [KilnSystems; 2] = [KilnSystems::Detect, KilnSystems::Evaluate];

fn registration<N: KilnNode + Component, V: Volume>() {
    let _: fn(&mut App) -> &mut App = <App as KilnAppExt>::register_node::<N>;
    let _: fn(&mut App) -> &mut App = <App as KilnAppExt>::register_volume::<V>;
}

implements!(Procedural: Clone + Debug + Component<Mutability = Mutable> + From<Graph> + From<Chain>);
const _: fn(Handle<Graph>) -> Procedural = Procedural::new;
const _: fn(&mut Procedural, &str) = Procedural::reset;
const _: for<'a> fn(&'a Procedural, &str) -> Option<&'a ParamValue> = Procedural::get;
const _: fn(Procedural, f32) -> Procedural = Procedural::with_detail;
const _: fn(&mut Procedural, f32) = Procedural::set_detail;
const _: fn(&Procedural) -> f32 = Procedural::detail;
const _: fn(Procedural, u32) -> Procedural = Procedural::with_seed;
const _: fn(&mut Procedural, u32) = Procedural::set_seed;
const _: fn(&Procedural) -> u32 = Procedural::seed;
const _: fn(Procedural) -> Procedural = Procedural::in_2d;
const _: fn(&Procedural) -> Option<&Handle<Graph>> = Procedural::graph;

fn overrides<Value: Into<ParamValue>>() {
    let _: fn(Procedural, &str, Value) -> Procedural = Procedural::with;
    let _: fn(&mut Procedural, &str, Value) = Procedural::set;
}

implements!(ProceduralStatus: Clone + Debug + Default + PartialEq + Component<Mutability = Mutable>);
const _: [ProceduralStatus; 2] = [ProceduralStatus::Pending, ProceduralStatus::Ready];
const _: fn(GraphError) -> ProceduralStatus = ProceduralStatus::Failed;

implements!(ProceduralOutput: Clone + Debug + Default + Component<Mutability = Mutable>);
const _: fn(&ProceduralOutput) -> Option<&Geometry> = ProceduralOutput::geometry;
const _: fn(&ProceduralOutput, &str) -> Option<Transform> = ProceduralOutput::transform;
const _: for<'a> fn(&'a ProceduralOutput, &str) -> Option<&'a Handle<Image>> = ProceduralOutput::image;
const _: for<'a> fn(&'a ProceduralOutput, &str) -> Option<&'a [Vec<Vec3>]> = ProceduralOutput::lines;
const _: fn(&ProceduralOutput) -> &[Entity] = ProceduralOutput::parts;
const _: fn(&ProceduralOutput) -> f64 = ProceduralOutput::duration;
const _: fn(&ProceduralOutput, &str) -> Result<Vec<(String, Vec<u8>)>, FileError> = ProceduralOutput::export;

fn geometries(output: &ProceduralOutput) -> impl Iterator<Item = (&str, &Geometry)> + Send {
    ProceduralOutput::geometries(output)
}

implements!(ProceduralPart: Clone + Debug + PartialEq + Component<Mutability = Mutable>);
fields!(ProceduralPart { output: String, surface: Arc<Surface>, is_outline: bool, level: usize });

implements!(ProceduralReady, ProceduralFailed, PlaybackFinished: Clone + Debug + EntityEvent);
fields!(ProceduralReady { entity: Entity, parts: Vec<Entity>, solids: Vec<(Entity, Handle<Mesh>)> });
fields!(ProceduralFailed { entity: Entity, error: GraphError });
fields!(PlaybackFinished { entity: Entity, dissolved: bool });

implements!(Playback: Copy + Debug + Default + PartialEq + Reflected + Component<Mutability = Mutable>);
fields!(Playback { time: f64, speed: f64, paused: bool, end: Option<f64> });
const _: fn() -> Playback = Playback::finished;
const _: fn(f64) -> Playback = Playback::paused_at;
const _: fn(Playback, f64) -> Playback = Playback::with_speed;
const _: fn(&mut Playback) = Playback::play;
const _: fn(&mut Playback) = Playback::dissolve;
const _: fn(&mut Playback) = Playback::stop_here;

implements!(InstanceOf: Debug + Relationship<RelationshipTarget = GraphInstances>);
implements!(GraphInstances: Debug + RelationshipTarget<Relationship = InstanceOf, Collection = EntityIndexSet>);
const _: fn(Entity) -> InstanceOf = InstanceOf;
const _: fn(InstanceOf) -> Entity = |InstanceOf(graph)| graph;

implements!(NodeOf: Debug + Relationship<RelationshipTarget = GraphNodes>);
implements!(GraphNodes: Debug + RelationshipTarget<Relationship = NodeOf, Collection = Vec<Entity>>);
const _: fn(Entity) -> NodeOf = NodeOf;
const _: fn(NodeOf) -> Entity = |NodeOf(graph)| graph;

implements!(NodeWiring: Clone + Debug + Default + PartialEq + Component<Mutability = Mutable>);
fields!(NodeWiring { inputs: Vec<(String, Entity)>, bindings: Vec<(String, String)>, bypass: bool });
const _: fn(&mut NodeWiring, &str, Entity) = NodeWiring::link;

implements!(NodeStatus: Debug + Default + Component<Mutability = Mutable>);
const _: fn(&NodeStatus) -> u64 = NodeStatus::runs;
const _: fn(&NodeStatus) -> Duration = NodeStatus::last_run;
const _: fn(&NodeStatus) -> Option<&NodeError> = NodeStatus::error;
const _: fn(&NodeStatus) -> &[String] = NodeStatus::warnings;

implements!(NodeLookup<'static, 'static>, KilnProgress<'static, 'static>: ReadOnlySystemParam);

fn lookups<'w, 's>(lookup: NodeLookup<'w, 's>, instance: Entity) {
    let _: fn(&NodeLookup<'w, 's>, Entity, &str) -> Option<Entity> = NodeLookup::find;
    let _: Option<Entity> = NodeLookup::nodes(&lookup, instance).next();
}

fn progress<'w, 's>(progress: KilnProgress<'w, 's>) {
    let _: fn(&KilnProgress<'w, 's>) -> bool = KilnProgress::is_done;
    let _: fn(&KilnProgress<'w, 's>) -> f32 = KilnProgress::fraction;
    let _: fn(&KilnProgress<'w, 's>) -> usize = KilnProgress::cache_bytes;
    let _: Option<Entity> = KilnProgress::pending(&progress).next();
}

implements!(KilnDiagnostics: Default + Resource);
const _: DiagnosticPath = KilnDiagnostics::EVALUATION;
const _: fn(&str) -> DiagnosticPath = KilnDiagnostics::node;

#[test]
fn a_procedural_brings_the_components_that_games_query() {
    let mut world = World::new();
    let entity = world.spawn(Procedural::new(Handle::default()));
    assert_eq!(entity.get::<ProceduralStatus>(), Some(&ProceduralStatus::Pending));
    assert!(entity.contains::<Transform>() && entity.contains::<Playback>() && entity.contains::<ProceduralOutput>());
    #[cfg(feature = "render")]
    assert!(entity.contains::<Visibility>());
}

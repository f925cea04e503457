//! Procedural modelling inside a running Bevy game.
//!
//! A model is a small graph of nodes in a `.kiln.ron` asset. Spawn it with a [`Procedural`], change
//! its parameters from any system, and only the nodes that are affected run again, in the
//! background.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_kiln::prelude::*;
//!
//! App::new().add_plugins((DefaultPlugins, KilnPlugin)).add_systems(Startup, spawn).run();
//!
//! fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
//!     commands.spawn(Procedural::new(assets.load("graphs/bump.kiln.ron")).with("segments", 64));
//! }
//! ```
//!
//! # Where to look
//!
//! | to | see |
//! |---|---|
//! | show a graph and set its parameters | [`Procedural`] |
//! | react to a new mesh or a failure | [`ProceduralReady`], [`ProceduralFailed`], [`ProceduralStatus`] |
//! | give its parts a component, or leave them out of a save | [`OnParts`], [`Generated`] |
//! | pause, seek or reverse a growing cloud | [`Playback`] |
//! | wait behind a loading screen | [`KilnProgress`] |
//! | save a result as GLB, OBJ, SVG or PNG | [`ProceduralOutput::export`] |
//! | build a graph in code | [`Graph`], [`nodes`] |
//! | edit one node at runtime | [`NodeLookup`], [`NodeOf`] |
//! | write a node or a selection volume | [`KilnNode`], [`select::Volume`], [`mesh`] |
//! | evaluate within the frame, or change limits | [`KilnSettings`] |

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod atlas;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod cloud;
mod declare;
#[cfg(any(feature = "cli", feature = "editor"))]
mod disk;
#[cfg(feature = "editor")]
#[allow(clippy::disallowed_methods, reason = "no result depends on it")]
mod editor;
mod expression;
mod format;
mod geometry;
mod graph;
#[cfg(feature = "kit")]
pub mod kit;
mod measure;
pub mod mesh;
pub mod modify;
mod motion;
pub mod nodes;
pub mod patches;
pub mod path;
pub mod retile;
mod runtime;
pub mod select;
pub mod shapes;
mod solid;
pub mod texture;
mod varying;

pub use base::{FileError, Job, Limits, NodeError, Place};
pub use declare::{Bounds, IntoField};
#[cfg(feature = "editor")]
pub use editor::{KilnEditor, KilnEditorPlugin};
pub use geometry::{Geometry, Instances, Piece};
pub use graph::{
    Animated, Arguments, Arithmetic, Chain, Context, Graph, GraphError, IntoStep, KilnNode, NodeOutput, Param,
    ParamValue, Port, PortValue, Pose, Product, Source, Step,
};
pub use measure::Measures;
pub use runtime::*;
pub use solid::BooleanOp;
pub use varying::Varying;

/// What a game needs to show and build graphs. None of it clashes with Bevy's prelude.
pub mod prelude {
    #[cfg(feature = "render")]
    pub use crate::FaceCamera;
    #[cfg(feature = "editor")]
    pub use crate::KilnEditorPlugin;
    pub use crate::{
        Chain, Graph, IntoStep, KilnAppExt, KilnPlugin, KilnProgress, KilnSettings, NodeLookup, Param, Playback,
        PlaybackFinished, Procedural, ProceduralFailed, ProceduralOutput, ProceduralReady, ProceduralStatus,
    };
}

/// Names that [`parameters!`] needs in scope.
#[doc(hidden)]
pub mod __macro_support {
    pub use bevy::reflect::Reflect as KilnReflect;
    pub use bevy::reflect::std_traits::ReflectDefault;
}

#[cfg(all(doctest, feature = "render", feature = "kit"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/writing-a-node.md")]
struct WritingANode;

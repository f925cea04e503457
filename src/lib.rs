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

#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(clippy::disallowed_methods, reason = "no result depends on it")]
pub mod cli;
#[cfg(any(feature = "cli", feature = "editor"))]
#[allow(clippy::disallowed_methods, reason = "the command and the editor work on files")]
mod disk;
#[cfg(feature = "editor")]
#[allow(clippy::disallowed_methods, reason = "no result depends on it")]
mod editor;
#[cfg(feature = "kit")]
pub mod kit;
mod runtime;

#[cfg(feature = "editor")]
pub use editor::{KilnEditor, KilnEditorPlugin};
pub use kiln_core::base::{FileError, Job, Limits, NodeError, Place};
pub use kiln_core::declare::Bounds;
pub use kiln_core::geometry::{Geometry, Instances, Piece};
pub use kiln_core::parameters;
pub use kiln_core::varying::Varying;
pub use kiln_graph::{
    Animated, Arguments, Arithmetic, Chain, Context, Graph, GraphError, IntoStep, KilnNode, Param, ParamValue, Port,
    PortValue, Pose, Source, Step,
};
pub use kiln_model::solid::BooleanOp;
#[doc(inline)]
pub use kiln_nodes as nodes;
pub use runtime::*;

/// The fields of the nodes that grow clouds.
#[cfg(feature = "clouds")]
pub mod cloud {
    pub use kiln_clouds::{
        BulgeProfile, CloudView, ClusterLayout, ClusterSizes, Interval, LengthLimit, Meeting, Steering, Stroke,
    };
}

/// Meshes of polygons with their attributes, and the ways to make and edit them.
pub mod mesh {
    pub use kiln_core::mesh::{
        Attribute, AttributeValue, Attributes, Domain, MeshBuilder, MeshEdit, MeshError, PolyMesh, Selection, Topology,
    };
}

/// The fields of the modifiers.
pub mod modify {
    pub use kiln_model::modify::{LatticeMove, Projection, Subdivision};
}

/// The fields of the nodes that lay triangle patches.
#[cfg(feature = "patches")]
pub mod patches {
    pub use kiln_patches::patches::Side;
}

/// Curves in space, and the points at which copies are placed.
pub mod path {
    pub use kiln_core::path::{Path, PathPoint, Points};
    pub use kiln_model::path::Facing;
}

/// Selection by volumes, and the trait for a volume of your own.
pub mod select {
    pub use kiln_model::select::{Element, Falloff, Operation, Region, Shape, Solid, Volume, VolumeContext, volumes};
}

/// The fields of the generators.
pub mod shapes {
    pub use kiln_model::shapes::PlatonicSolid;
}

/// Textures, images and materials.
pub mod texture {
    pub use kiln_core::texture::{
        Bitmap, BlendMode, Encoding, Filter, NoiseKind, Pattern, Space, Surface, Texture, TexturePoint, Transparency,
        Wrap,
    };
}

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

/// Makes a doc test of each Rust block in these pages.
#[cfg(all(doctest, feature = "animation", feature = "editor", feature = "remote", feature = "window"))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)+) => {$(
            #[doc = include_str!(concat!("../", $path))]
            struct $name;
        )+};
    }

    pages! {
        Readme: "README.md",
        Animation: "docs/animation.md",
        Clouds: "docs/clouds.md",
        Editor: "docs/editor.md",
        Game: "docs/game.md",
        Kit: "docs/kit.md",
        Paths: "docs/paths.md",
        Tutorial: "docs/tutorial.md",
        WritingANode: "docs/writing-a-node.md",
    }
}

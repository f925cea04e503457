//! The prelude, imported whole beside Bevy's. A name that both had would be ambiguous here.

use bevy::prelude::*;
use bevy_kiln::prelude::*;

/// Each name in the prelude is the type of that name at the crate's root.
macro_rules! same_types {
    ($($name:ident),+) => {
        $(const _: fn(bevy_kiln::$name) = |_: $name| {};)+
    };
}

same_types!(Chain, Graph, KilnPlugin, KilnProgress, KilnSettings, NodeLookup, Param, Playback, PlaybackFinished);
same_types!(Procedural, ProceduralFailed, ProceduralOutput, ProceduralReady, ProceduralStatus);
#[cfg(feature = "render")]
same_types!(FaceCamera);
#[cfg(feature = "editor")]
same_types!(KilnEditorPlugin);

fn same_traits(app: impl KilnAppExt, step: impl IntoStep) -> (impl bevy_kiln::KilnAppExt, impl bevy_kiln::IntoStep) {
    (app, step)
}

/// Bevy's names that are also the names of nodes, volumes or other types of this crate.
type BevysOwn = (Circle, Color, Cone, Cylinder, Image, Mesh, Rectangle, Sphere, Time, Torus, Transform);

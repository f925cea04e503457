//! The built-in assets: fences, roads, houses, trees and more. They need no file.
//!
//! Each constant is a path for the `AssetServer`. A graph names the same asset as `"kit://fence"`.
//!
//! ```no_run
//! # use bevy::prelude::*;
//! use bevy_kiln::{kit, prelude::*};
//!
//! fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
//!     commands.spawn(Procedural::new(assets.load(kit::FENCE)).with("path", [Vec3::ZERO, Vec3::X * 8.0]));
//! }
//! ```

macro_rules! kit {
    ($($(#[$doc:meta])+ $constant:ident $name:literal)+) => {
        $($(#[$doc])+ pub const $constant: &str = concat!("embedded://bevy_kiln/kit/", $name, ".kiln.ron");)+

        /// The name and the text of each.
        pub(crate) const ASSETS: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../assets/kit/", $name, ".kiln.ron")))),+];
    };
}

kit! {
    /// A wooden footbridge between two points.
    BRIDGE "bridge"
    /// A mossy cliff of few triangles.
    CLIFF "cliff"
    /// A wooden crate.
    CRATE "crate"
    /// A fence of rails or pickets along a path.
    FENCE "fence"
    /// Grass that sways.
    GRASS "grass"
    /// A house with rooms, windows and a tiled roof.
    HOUSE "house"
    /// A road of dirt, cobbles or asphalt along a path.
    ROAD "road"
    /// A rope that sags between two points.
    ROPE "rope"
    /// Straight or curved stairs.
    STAIRS "stairs"
    /// One chunk of endless hills.
    TERRAIN "terrain"
    /// An oak, a birch, a pine or a willow.
    TREE "tree"
    /// A vase.
    VASE "vase"
    /// A stone wall along a path, with an arch where a road crosses.
    WALL "wall"
}

/// The full path and the text of the asset that is named so, as by one of the constants or by `kit://`.
#[cfg(any(feature = "cli", feature = "editor"))]
pub(crate) fn find(written: &str) -> Option<(String, &'static str)> {
    let path: String = kiln_graph::paths::resolve(written, None).ok()?;
    let name: &str = path.strip_prefix(kiln_graph::paths::KIT)?.strip_suffix(".kiln.ron")?;
    let text: &str = ASSETS.iter().find(|(own, _)| *own == name)?.1;
    Some((path, text))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_graph_can_name_each_asset_and_no_other() {
        assert_eq!(Vec::from_iter(super::ASSETS.iter().map(|&(name, _)| name)), kiln_graph::paths::KIT_NAMES);
    }
}

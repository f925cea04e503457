//! Tests of the plugin and the command, in one binary because each one links Bevy. Those of geometry are in its crate.

mod background;
mod cache;
#[cfg(feature = "animation")]
mod characters;
#[cfg(feature = "cli")]
mod cli;
mod dirty;
#[cfg(feature = "render")]
mod disk_cache;
#[cfg(all(feature = "editor", feature = "window"))]
mod editor;
mod files_v1;
mod gallery;
mod hot_reload;
mod instances;
mod kit;
mod lifecycle;
mod loading;
mod looks;
mod manual;
mod materials;
mod outputs;
mod parts;
#[cfg(feature = "window")]
mod pipelines;
mod props;
mod recipes;
mod record;
mod release;
#[cfg(feature = "window")]
mod rendered;
#[cfg(feature = "window")]
mod renderer;
#[cfg(feature = "window")]
mod scenes;
#[cfg(feature = "render")]
mod shaders;
#[cfg(feature = "render")]
mod skies;
#[cfg(feature = "window")]
mod system_order;
mod turns;
#[cfg(all(feature = "window", feature = "animation"))]
mod worlds_v1;

//! Tests that drive a headless Bevy `App`, in one binary because each one links Bevy.

mod background;
mod bindings;
#[cfg(feature = "cli")]
mod cli;
mod clouds;
mod dirty;
mod game;
mod graph_files;
mod hot_reload;
mod imports;
mod meshes;
mod modelling;
mod outputs;
mod probes;
mod tiling;

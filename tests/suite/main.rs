//! Tests that drive a headless Bevy `App`, in one binary because each one links Bevy.

mod any_node;
mod background;
mod bindings;
#[cfg(feature = "cli")]
mod cli;
mod cloud_shapes;
mod clouds;
mod dirty;
mod exports;
mod fuzz;
mod gallery;
mod game;
mod generators;
mod graph_files;
mod hot_reload;
mod ideal;
mod imports;
mod instances;
mod mapping;
mod materials;
mod meshes;
mod modelling;
mod modifiers;
mod outputs;
mod patches;
mod probes;
mod release;
mod retiling;
mod selection;
mod subgraphs;
mod textures;

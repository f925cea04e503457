//! Tests that drive a headless Bevy `App`, in one binary because each one links Bevy.

mod any_node;
mod api_v1;
mod background;
mod bindings;
mod cache;
#[cfg(feature = "cli")]
mod cli;
mod cloud_shapes;
mod clouds;
mod dirty;
mod exports;
mod files_v1;
mod fuzz;
mod gallery;
mod game;
mod generators;
mod graph_files;
mod hot_reload;
mod ideal;
mod imports;
mod instances;
mod layers;
mod lifecycle;
mod loading;
mod looks;
mod mapping;
mod materials;
mod meshes;
mod modelling;
mod modifiers;
mod normals;
mod outlines;
mod outputs;
mod parts;
mod patches;
mod probes;
mod props;
mod registry;
mod release;
#[cfg(feature = "window")]
mod rendered;
mod retiling;
mod scatter;
#[cfg(feature = "window")]
mod scenes;
mod selection;
mod subgraphs;
mod textures;
mod turns;
mod warnings;
mod welding;

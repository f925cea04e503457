//! Tests that drive a headless Bevy `App`, in one binary because each one links Bevy.

mod any_node;
mod arrays;
mod atlases;
mod attributes;
mod background;
mod bevels;
mod bindings;
mod booleans;
mod cache;
#[cfg(feature = "animation")]
mod characters;
#[cfg(feature = "cli")]
mod cli;
mod cloud_shapes;
mod clouds;
mod decimation;
mod dirty;
#[cfg(feature = "render")]
mod disk_cache;
mod drawings;
mod exports;
mod expressions;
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
mod kit;
mod layers;
mod lifecycle;
mod loading;
mod looks;
mod loops;
mod mapping;
mod materials;
mod measures;
mod meshes;
mod modelling;
mod modifiers;
mod normals;
mod outlines;
mod outputs;
mod params;
mod parts;
mod patch_materials;
mod patches;
mod paths;
mod placement;
mod probes;
mod props;
mod recipes;
mod record;
mod registry;
mod release;
#[cfg(feature = "window")]
mod rendered;
mod retiling;
mod scatter;
#[cfg(feature = "window")]
mod scenes;
mod selection;
#[cfg(feature = "render")]
mod shaders;
mod shells;
#[cfg(feature = "render")]
mod skies;
mod subgraphs;
mod sweeps;
mod terrain;
mod textures;
mod turns;
mod varying;
mod warnings;
mod welding;

//! Tests of the file formats, through a headless Bevy `App` with no renderer.

mod drawings;
mod exports;
mod fuzz;
mod graph_files;
mod imports;

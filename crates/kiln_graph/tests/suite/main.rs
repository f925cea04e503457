//! Tests of the evaluator, through a headless Bevy `App` with no renderer.

mod bindings;
mod loops;
mod params;
mod subgraphs;

//! Tests of what holds for every node, through a headless Bevy `App` with no renderer.

mod any_node;
mod warnings;

//! Tests of the growth of clouds, through a headless Bevy `App` with no renderer.

mod cloud_shapes;
mod clouds;

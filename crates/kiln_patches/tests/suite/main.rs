//! Tests of retiling and patches, through a headless Bevy `App` with no renderer.

mod patch_materials;
mod patches;
mod retiling;

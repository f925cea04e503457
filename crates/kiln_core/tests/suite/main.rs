//! Tests of meshes, attributes, expressions and textures, through a headless Bevy `App` with no renderer.

mod attributes;
mod expressions;
mod meshes;
mod normals;
mod textures;
mod varying;
mod welding;

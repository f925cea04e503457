//! Nodes that make and combine textures.

mod bake_texture;
mod blend;
mod bricks;
mod checker;
mod colorize;
mod formula;
mod gradient;
mod image;
mod noise;
mod normal_map;
mod planks;
mod transform_texture;
mod warp_texture;

built_in! {
    bake_texture::BakeTexture,
    blend::Blend,
    bricks::Bricks,
    checker::Checker,
    colorize::Colorize,
    formula::Formula,
    gradient::Gradient,
    image::Image,
    noise::Noise,
    normal_map::NormalMap,
    planks::Planks,
    transform_texture::TransformTexture,
    warp_texture::WarpTexture,
}

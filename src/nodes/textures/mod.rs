//! Nodes that make and combine textures.

mod blend;
mod checker;
mod colorize;
mod gradient;
mod image;
mod noise;
mod normal_map;

built_in! {
    blend::Blend,
    checker::Checker,
    colorize::Colorize,
    gradient::Gradient,
    image::Image,
    noise::Noise,
    normal_map::NormalMap,
}

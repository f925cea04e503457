//! Nodes that make and combine textures.

mod colorize;
mod image;
mod noise;

built_in! {
    colorize::Colorize,
    image::Image,
    noise::Noise,
}

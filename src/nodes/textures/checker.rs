use bevy::color::Color;
use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::texture;
use crate::texture::{Space, Texture, TexturePoint};
use crate::{Bounds, Context, KilnNode, NodeError, parameters};

parameters! {
    /// Cells of two colours in turn. With cells along one axis only, it is stripes.
    #[derive(Component)]
    pub struct Checker {
        /// The cells per unit along each axis.
        cells: Vec3 = Vec3::new(8.0, 8.0, 0.0) => Bounds::NOT_NEGATIVE,
        /// The colour of the cell that starts at the origin.
        even: Color = Color::WHITE,
        /// The colour of its neighbours.
        odd: Color = Color::BLACK,
        /// What the cells divide.
        space: Space = Space::Flat,
    }
}

impl KilnNode for Checker {
    type Output = Texture;
    const NAME: &'static str = "Checker";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, _: &Context) -> Result<Texture, NodeError> {
        let Self { cells, space, even, odd } = *self;
        let [even, odd] = [even, odd].map(texture::linear);
        Ok(Texture::new(
            move |at: TexturePoint| {
                if (space.locate(at) * cells).floor().element_sum() % 2.0 == 0.0 { even } else { odd }
            },
        ))
    }
}

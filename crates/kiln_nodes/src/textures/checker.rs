use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Space, Texture, TexturePoint};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode};

/// How far a few transforms may leave a point from where it belongs, as a share of its distance from the origin.
const ROUNDING: f32 = 2e-6;

parameters! {
    /// Cells of two colours in turn. With cells along one axis only, it is stripes.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::checker"]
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
        Ok(Texture::in_space(space, move |at: TexturePoint| {
            // A face that lies on the border between two cells must not be split between them by rounding.
            let point: Vec3 = space.locate(at);
            let nudge: Vec3 = (cells * ROUNDING * point.abs().max_element().max(1.0)).min(Vec3::splat(0.01));
            if (point * cells + nudge).floor().element_sum() % 2.0 == 0.0 { even } else { odd }
        }))
    }
}

use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Courses, Texture};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// A brick wall that tiles. A flat texture at `grain` multiplies each brick, at a place of its own.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::bricks"]
    pub struct Bricks {
        /// The bricks in each row, and the rows.
        counts: UVec2 = UVec2::new(4, 12) => Bounds::at_least(1.0),
        /// How far each row is moved against the one above, in bricks.
        shift: f32 = 0.5,
        /// The width of the mortar, as a share of a row's height.
        joint: f32 = 0.12 => Bounds::UNIT,
        /// The width of the slope at each edge, in the same measure.
        bevel: f32 = 0.1 => Bounds::UNIT,
        /// The colour of some.
        color: Color = Color::srgb_u8(150, 68, 48),
        /// The colour of others. The rest lie in between.
        other_color: Color = Color::srgb_u8(188, 112, 80),
        /// The colour of the mortar.
        joint_color: Color = Color::srgb_u8(196, 188, 174),
        /// Whether it gives heights, for `NormalMap` or `Displace`, in place of colours.
        heights: bool = false,
        /// Picks each one's colour and piece of the grain.
        seed: u32 = 0,
    }
}

impl KilnNode for Bricks {
    type Output = Texture;
    const NAME: &'static str = "Bricks";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::optional::<Texture>("grain")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let Self { counts, joint, bevel, heights: is_relief, seed, .. } = *self;
        let (colors, grain) =
            ([self.color, self.other_color, self.joint_color].map(texture::linear), cx.optional("grain").cloned());
        Ok(Courses { counts, shift: Some(self.shift), joint, bevel, colors, grain, is_relief, seed }.into())
    }
}

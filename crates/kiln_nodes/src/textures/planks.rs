use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Courses, Texture};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Boards along U that tile, with their ends at random. A flat texture at `grain` multiplies each, at a place of its own.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::planks"]
    pub struct Planks {
        /// The planks in each row, and the rows.
        counts: UVec2 = UVec2::new(1, 6) => Bounds::at_least(1.0),
        /// The width of the gaps, as a share of a row's height.
        joint: f32 = 0.03 => Bounds::UNIT,
        /// The width of the slope at each edge, in the same measure.
        bevel: f32 = 0.04 => Bounds::UNIT,
        /// The colour of some.
        color: Color = Color::srgb_u8(140, 96, 56),
        /// The colour of others. The rest lie in between.
        other_color: Color = Color::srgb_u8(190, 144, 92),
        /// The colour of the gaps.
        joint_color: Color = Color::srgb_u8(48, 32, 22),
        /// Whether it gives heights, for `NormalMap` or `Displace`, in place of colours.
        heights: bool = false,
        /// Picks each one's colour and piece of the grain.
        seed: u32 = 0,
    }
}

impl KilnNode for Planks {
    type Output = Texture;
    const NAME: &'static str = "Planks";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::optional::<Texture>("grain")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let Self { counts, joint, bevel, heights: is_relief, seed, .. } = *self;
        let (colors, grain) =
            ([self.color, self.other_color, self.joint_color].map(texture::linear), cx.optional("grain").cloned());
        Ok(Courses { counts, shift: None, joint, bevel, colors, grain, is_relief, seed }.into())
    }
}

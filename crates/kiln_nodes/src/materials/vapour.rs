use std::sync::Arc;

use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Shading, Surface};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode};

parameters! {
    /// Draws a `Cloud3d` as a volume that the scene's light scatters through. Its growth is then left to the GPU.
    ///
    /// The cloud may be moved, turned, scaled and joined, but not mirrored. After any other node, in 2D and in an export,
    /// it is a mesh again.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::vapour"]
    pub struct Vapour {
        /// The colour in full light. A dark one makes smoke.
        color: Color = Color::WHITE,
        /// The colour of the light that gets deep into it.
        shade: Color = Color::srgb_u8(0x9a, 0xa8, 0xc6),
        /// A factor on how soon it hides what is behind it.
        density: f32 = 1.0 => Bounds::between(0.01, 8.0),
        /// How far its edge is torn into wisps.
        wisps: f32 = 0.6 => Bounds::UNIT,
        /// The brightness of its edge against the sun.
        lining: f32 = 1.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Vapour {
    type Output = Arc<Surface>;
    const NAME: &'static str = "Vapour";
    const CATEGORY: &'static str = "Materials";

    fn evaluate(&self, _: &Context) -> Result<Arc<Surface>, NodeError> {
        let Self { color, shade, density, wisps, lining } = *self;
        let shading = Shading::Vapour { density, wisps, lining, shade: texture::linear_rgba(shade) };
        Ok(Arc::new(Surface { color: texture::linear_rgba(color), shading, roughness: 1.0, ..Surface::default() }))
    }
}

use std::sync::Arc;

use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Shading, Surface};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Makes a material answer to light as vapour does. Vertex colours are read as how open to the sky it is.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::cloud_material"]
    pub struct CloudMaterial {
        /// How far the light reaches round to the far side.
        wrap: f32 = 0.6 => Bounds::UNIT,
        /// The brightness of the silhouette, which is greatest against the light.
        rim: f32 = 0.35 => Bounds::NOT_NEGATIVE,
        /// The colour where the light does not reach.
        shade: Color = Color::srgb_u8(0x8c, 0x9d, 0xc0),
    }
}

impl KilnNode for CloudMaterial {
    type Output = Arc<Surface>;
    const NAME: &'static str = "CloudMaterial";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::optional::<Arc<Surface>>("material")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let base: Surface =
            cx.optional::<Arc<Surface>>("material").map(|base| Surface::clone(base)).unwrap_or_default();
        let shading = Shading::Cloud { wrap: self.wrap, rim: self.rim, shade: texture::linear_rgba(self.shade) };
        Ok(Arc::new(Surface { shading, roughness: 1.0, ..base }))
    }
}

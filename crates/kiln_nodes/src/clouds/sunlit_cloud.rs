use std::sync::Arc;

use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::{Vec2, Vec4};
use kiln_clouds::{FlatCloud, ShadeOptions};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Shading, Surface, Transparency};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// A material for `FillCloud` that paints the billows as `ShadeCloud` does, in the light of the scene's sun and sky.
    ///
    /// In 2D and in an export, the light is white and comes from the top left.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::sunlit_cloud"]
    pub struct SunlitCloud {
        /// The colour in full light.
        color: Color = Color::WHITE,
        /// The colour of the light that gets into the shade.
        shade: Color = Color::srgb_u8(0x9a, 0xa8, 0xc6),
        /// How many smaller billows lie on the face of the largest cluster.
        billows: u32 = 5 => Bounds::between(0.0, 32.0),
        /// How much darker the base is.
        base: f32 = 0.4 => Bounds::UNIT,
        /// The pixels along the longer side.
        resolution: u32 = 512 => Bounds::resolution(1),
        /// Picks the smaller billows.
        seed: u32 = 0,
    }
}

impl KilnNode for SunlitCloud {
    type Output = Arc<Surface>;
    const NAME: &'static str = "SunlitCloud";
    const CATEGORY: &'static str = "Clouds";
    const INPUTS: &'static [Port] = &[Port::required::<FlatCloud>("cloud")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let (Self { color, shade, billows, base, resolution, seed }, cloud) =
            (self.clone(), cx.input::<FlatCloud>("cloud")?);
        let (shadow, light) = (texture::linear(shade), Vec2::new(-0.4, 0.9).normalize());
        let options = ShadeOptions { lit: Vec4::ONE, shadow, light, billows, base, resolution, seed };
        Ok(Arc::new(Surface {
            color: texture::linear_rgba(color),
            color_map: Some(cloud.shade(&options, cx.job())?),
            data_map: Some(cloud.shade_from_all_sides(&options, cx.job())?),
            shading: Shading::Sunlit { shade: texture::linear_rgba(shade) },
            transparency: Transparency::Blend,
            unlit: true,
            double_sided: true,
            ..Surface::default()
        }))
    }
}

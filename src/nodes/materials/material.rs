use std::sync::Arc;

use bevy::color::{Color, LinearRgba};
use bevy::ecs::component::Component;
use bevy::math::UVec2;

use crate::texture;
use crate::texture::{Bitmap, Encoding, Surface, Texture};
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// A `StandardMaterial`. A texture at an input multiplies the field of the same name.
    #[derive(Component)]
    pub struct Material {
        /// The base colour.
        color: Color = Color::WHITE,
        /// 0 for a dielectric and 1 for a metal.
        metallic: f32 = 0.0 => Bounds::UNIT,
        /// 0 for a mirror and 1 for a matt surface.
        roughness: f32 = 0.5 => Bounds::UNIT,
        /// Whether the backs of faces are drawn.
        double_sided: bool = false,
        /// Whether lights are ignored.
        unlit: bool = false,
        /// The size at which textures are rendered. Images keep their own.
        resolution: UVec2 = UVec2::splat(512) => Bounds::at_least(1.0),
    }
}

impl KilnNode for Material {
    type Output = Arc<Surface>;
    const NAME: &'static str = "Material";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::optional::<Texture>("color")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let render = |texture: &Texture| {
            texture.render(texture.bitmap().map_or(self.resolution, Bitmap::size), Encoding::Srgb, cx.job())
        };
        let [red, green, blue, alpha] = texture::linear(self.color).to_array();
        Ok(Arc::new(Surface {
            color: LinearRgba { red, green, blue, alpha },
            metallic: self.metallic,
            roughness: self.roughness,
            double_sided: self.double_sided,
            unlit: self.unlit,
            color_map: cx.optional("color").map(render).transpose()?,
            ..Surface::default()
        }))
    }
}

use bevy::color::Color;
use bevy::ecs::component::Component;
use bevy::math::Vec4;

use crate::texture;
use crate::texture::{SurfaceSampler, Texture, TexturePoint};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Paints the selection. The first channel multiplies the material's colour.
    #[derive(Component)]
    pub struct VertexColor {
        /// The colour. A texture at the input multiplies it.
        color: Color = Color::WHITE,
        /// Whether just the selected faces are painted, with a sharp edge, and not each vertex by its weight.
        per_face: bool = false,
        /// The colour channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
    }
}

impl KilnNode for VertexColor {
    type Output = Geometry;
    const NAME: &'static str = "VertexColor";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::optional::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (tint, pattern): (Vec4, Option<&Texture>) = (texture::linear(self.color), cx.optional("texture"));
        cx.modify(|mesh| {
            let sampler = pattern.map(|pattern: &Texture| SurfaceSampler::on_selection(mesh, pattern, 0, cx.job()));
            let color = |at: TexturePoint| sampler.as_ref().map_or(tint, |own| own.sample(at.uv, at.position) * tint);
            Ok(modify::paint(mesh, self.channel as usize, self.per_face, color))
        })
    }
}

use bevy::color::Color;
use bevy::ecs::component::Component;
use bevy::math::Vec4;

use crate::texture::{self, BlendMode};
use crate::texture::{Texture, TexturePoint};
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Lays a second texture or a colour over a texture.
    #[derive(Component)]
    pub struct Blend {
        /// How the layer acts.
        mode: BlendMode = BlendMode::Mix,
        /// How strongly it acts. The mask's brightness and the layer's alpha multiply this.
        amount: f32 = 1.0 => Bounds::UNIT,
        /// The colour of the layer. A texture at that input multiplies it.
        color: Color = Color::WHITE,
    }
}

impl KilnNode for Blend {
    type Output = Texture;
    const NAME: &'static str = "Blend";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] =
        &[Port::required::<Texture>("base"), Port::optional::<Texture>("layer"), Port::optional::<Texture>("mask")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let (base, layer, mask): (&Texture, Option<&Texture>, Option<&Texture>) =
            (cx.input("base")?, cx.optional("layer"), cx.optional("mask"));
        let sources = [Some(base), layer, mask].into_iter().flatten();
        let (base, layer, mask) = (base.clone(), layer.cloned(), mask.cloned());
        let (mode, amount, tint) = (self.mode, self.amount, texture::linear(self.color));
        Ok(Texture::new(move |at: TexturePoint| {
            let over: Vec4 = layer.as_ref().map_or(tint, |layer| layer.sample(at) * tint);
            mode.apply(
                base.sample(at),
                over,
                mask.as_ref().map_or(amount, |mask| amount * mask.value(at).clamp(0.0, 1.0)),
            )
        })
        .made_of(sources))
    }
}

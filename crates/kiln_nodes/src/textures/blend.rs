use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec4;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{BlendMode, InRuns, Texture, TexturePoint, brightness};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Lays a second texture or a colour over a texture.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::blend"]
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
        let paint = move |points: &[TexturePoint], values: &mut [Vec4]| {
            let [layer, mask] = [&layer, &mask].map(|own| own.as_ref().map(|own: &Texture| own.samples(points)));
            base.sample_all(points, values);
            for (index, value) in values.iter_mut().enumerate() {
                let masked: f32 = mask.as_ref().map_or(1.0, |mask| brightness(mask[index]).clamp(0.0, 1.0));
                *value = mode.apply(*value, layer.as_ref().map_or(tint, |layer| layer[index] * tint), amount * masked);
            }
        };
        Ok(Texture::new(InRuns(paint)).made_of(sources))
    }
}

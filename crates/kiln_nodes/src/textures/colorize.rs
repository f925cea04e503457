use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec4;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_core::texture::{InRuns, Ramp, Texture, TexturePoint, brightness};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Maps the brightness of a texture to the colours of a palette.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::colorize"]
    pub struct Colorize {
        /// Pairs of a brightness and its colour. Colours blend in between as they look, and not linearly.
        palette: Vec<(f32, Color)> = vec![(0.0, Color::BLACK), (1.0, Color::WHITE)],
    }
}

impl KilnNode for Colorize {
    type Output = Texture;
    const NAME: &'static str = "Colorize";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let source: &Texture = cx.input("texture")?;
        let ramp =
            Ramp::new(&self.palette).ok_or_else(|| NodeError::parameter("palette", "needs at least one colour"))?;
        let texture: Texture = source.clone();
        let paint = move |points: &[TexturePoint], values: &mut [Vec4]| {
            texture.sample_all(points, values);
            values.iter_mut().for_each(|value: &mut Vec4| *value = ramp.at(brightness(*value)));
        };
        Ok(Texture::new(InRuns(paint)).made_of([source]))
    }
}

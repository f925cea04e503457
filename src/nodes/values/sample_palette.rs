use bevy::color::Color;
use bevy::ecs::component::Component;

use crate::texture::Ramp;
use crate::{Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// The colour at one position of a palette.
    #[derive(Component)]
    pub struct SamplePalette {
        /// The position.
        at: f32 = 0.5,
    }
}

impl KilnNode for SamplePalette {
    type Output = Color;
    const NAME: &'static str = "SamplePalette";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::required::<Vec<(f32, Color)>>("palette")];

    fn evaluate(&self, cx: &Context) -> Result<Color, NodeError> {
        let ramp: Option<Ramp> = Ramp::new(cx.input::<Vec<(f32, Color)>>("palette")?);
        let [red, green, blue, alpha] =
            ramp.ok_or_else(|| NodeError::input("the palette has no colours"))?.at(self.at).to_array();
        Ok(Color::linear_rgba(red, green, blue, alpha))
    }
}

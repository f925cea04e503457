use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_core::texture::Ramp;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// The colour at one position of a palette.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::sample_palette"]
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

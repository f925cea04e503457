use bevy_color as color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};

parameters! {
    /// A colour that drives a field.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::color"]
    pub struct Color {
        /// The colour.
        value: color::Color = color::Color::WHITE,
    }
}

impl KilnNode for Color {
    type Output = color::Color;
    const NAME: &'static str = "Color";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<color::Color, NodeError> {
        Ok(self.value)
    }
}

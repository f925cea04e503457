use bevy::color;
use bevy::ecs::component::Component;

use crate::{Context, KilnNode, NodeError, parameters};

parameters! {
    /// A colour that drives a field.
    #[derive(Component)]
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

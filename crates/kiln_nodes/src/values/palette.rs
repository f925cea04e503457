use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};

parameters! {
    /// Colours along a scale, which drive a field such as the `palette` of `Colorize`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::palette"]
    pub struct Palette {
        /// Pairs of a position and the colour there.
        stops: Vec<(f32, Color)> = vec![(0.0, Color::BLACK), (1.0, Color::WHITE)],
    }
}

impl KilnNode for Palette {
    type Output = Vec<(f32, Color)>;
    const NAME: &'static str = "Palette";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Vec<(f32, Color)>, NodeError> {
        Ok(self.stops.clone())
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Animated, Context, KilnNode};

parameters! {
    /// The seconds on the entity's `Playback`, for expressions to use. Only what depends on it runs again each
    /// frame.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::time"]
    pub struct Time {}
}

impl KilnNode for Time {
    type Output = Animated<f64>;
    const NAME: &'static str = "Time";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Animated<f64>, NodeError> {
        Ok(Animated::new(f64::INFINITY, |seconds: f64, _| Ok(seconds)))
    }
}

use bevy::ecs::component::Component;

use crate::{Animated, Context, KilnNode, NodeError, parameters};

parameters! {
    /// The seconds on the entity's `Playback`, for expressions to use. Only what depends on it runs again each
    /// frame.
    #[derive(Component)]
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

use bevy::ecs::component::Component;

use crate::{Context, KilnNode, NodeError, parameters};

parameters! {
    /// A whole number for expressions to use. A bound `value` is rounded.
    #[derive(Component)]
    pub struct Integer {
        /// The number.
        value: i32 = 0,
    }
}

impl KilnNode for Integer {
    type Output = f64;
    const NAME: &'static str = "Integer";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<f64, NodeError> {
        Ok(self.value.into())
    }
}

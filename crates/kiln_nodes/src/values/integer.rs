use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};

parameters! {
    /// A whole number for expressions to use. A bound `value` is rounded.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::integer"]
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

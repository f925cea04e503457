use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, KilnNode};

parameters! {
    /// A number for expressions to use. Name it, and bind its `value` to share one calculation.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::number"]
    pub struct Number {
        /// The number.
        value: f64 = 0.0,
    }
}

impl KilnNode for Number {
    type Output = f64;
    const NAME: &'static str = "Number";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<f64, NodeError> {
        Ok(self.value)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.clocked("value", self.value as f32)
    }
}

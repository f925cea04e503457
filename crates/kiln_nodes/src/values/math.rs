use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Arithmetic, Context, KilnNode};

parameters! {
    /// Arithmetic on two numbers. An expression in `bind` can do the same, and more.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::math"]
    pub struct Math {
        /// What is done.
        op: Arithmetic = Arithmetic::Add,
        /// The first number.
        a: f64 = 0.0,
        /// The second number.
        b: f64 = 0.0,
    }
}

impl KilnNode for Math {
    type Output = f64;
    const NAME: &'static str = "Math";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<f64, NodeError> {
        self.op.apply(self.a, self.b)
    }
}

use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Arithmetic, Context, KilnNode};

parameters! {
    /// Arithmetic on two vectors, component by component.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::vector_math"]
    pub struct VectorMath {
        /// What is done.
        op: Arithmetic = Arithmetic::Add,
        /// The first vector.
        a: Vec3 = Vec3::ZERO,
        /// The second vector.
        b: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for VectorMath {
    type Output = Vec3;
    const NAME: &'static str = "VectorMath";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Vec3, NodeError> {
        let part = |axis: usize| self.op.apply(self.a[axis].into(), self.b[axis].into()).map(|part: f64| part as f32);
        Ok(Vec3::new(part(0)?, part(1)?, part(2)?))
    }
}

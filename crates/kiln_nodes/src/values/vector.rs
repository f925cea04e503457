use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, KilnNode};

parameters! {
    /// Three numbers that drive a field, whole or as `name.x`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::vector"]
    pub struct Vector {
        /// The vector.
        value: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for Vector {
    type Output = Vec3;
    const NAME: &'static str = "Vector";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Vec3, NodeError> {
        Ok(self.value)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.clocked("value", self.value)
    }
}

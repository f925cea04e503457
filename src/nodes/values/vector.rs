use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::graph::Clocked;
use crate::{Context, KilnNode, NodeError, parameters};

parameters! {
    /// Three numbers that drive a field, whole or as `name.x`.
    #[derive(Component)]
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

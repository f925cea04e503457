use bevy::ecs::component::Component;

use crate::{Context, KilnNode, NodeError, Pose, parameters};

parameters! {
    /// A transform that drives a field, whole or as `name.translation`.
    #[derive(Component)]
    pub struct Placement {
        /// The transform.
        value: Pose = Pose::default(),
    }
}

impl KilnNode for Placement {
    type Output = Pose;
    const NAME: &'static str = "Placement";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Pose, NodeError> {
        Ok(self.value.clone())
    }
}

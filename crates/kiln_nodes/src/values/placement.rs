use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Pose};

parameters! {
    /// A transform that drives a field, whole or as `name.translation`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::placement"]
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

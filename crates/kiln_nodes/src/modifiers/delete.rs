use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Removes the selected faces. The border that this opens is selected, ready for `PlugHoles`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::delete"]
    pub struct Delete {}
}

impl KilnNode for Delete {
    type Output = Geometry;
    const NAME: &'static str = "Delete";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::delete(mesh)))
    }
}

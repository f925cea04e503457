use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Cuts the selected faces loose, so that they can be moved away alone.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::detach"]
    pub struct Detach {}
}

impl KilnNode for Detach {
    type Output = Geometry;
    const NAME: &'static str = "Detach";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::detach(mesh)))
    }
}

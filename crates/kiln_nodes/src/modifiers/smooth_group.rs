use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Puts the selected faces in one smooth group. An edge between two groups is shaded hard.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::smooth_group"]
    pub struct SmoothGroup {
        /// The group. Group 0 is shaded flat.
        group: u32 = 1,
    }
}

impl KilnNode for SmoothGroup {
    type Output = Geometry;
    const NAME: &'static str = "SmoothGroup";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::set_smooth_group(mesh, self.group)))
    }
}

use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Puts the selected faces in one smooth group. An edge between two groups is shaded hard.
    #[derive(Component)]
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

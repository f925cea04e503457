use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Removes the selected faces. The border that this opens is selected, ready for `PlugHoles`.
    #[derive(Component)]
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

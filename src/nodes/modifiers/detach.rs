use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Cuts the selected faces loose, so that they can be moved away alone.
    #[derive(Component)]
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

use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Divides each selected face into triangles, which are then selected. Faces may be concave or not flat.
    #[derive(Component)]
    pub struct Triangulate {}
}

impl KilnNode for Triangulate {
    type Output = Geometry;
    const NAME: &'static str = "Triangulate";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::triangulate(mesh)))
    }
}

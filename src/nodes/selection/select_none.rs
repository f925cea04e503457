use bevy::ecs::component::Component;

use crate::mesh::Selection;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Selects nothing.
    #[derive(Component)]
    pub struct SelectNone {}
}

impl KilnNode for SelectNone {
    type Output = Geometry;
    const NAME: &'static str = "SelectNone";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.select(|mesh| Selection::from_faces(mesh.topology(), vec![false; mesh.topology().face_count()]))
    }
}

use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Closes each selected border with one face. The new faces are then selected.
    ///
    /// Borders that lie inside one another, as at the end of a pipe, get a ring of triangles between them.
    /// A hole in a sheet is filled, so select only the borders that you mean.
    #[derive(Component)]
    pub struct PlugHoles {}
}

impl KilnNode for PlugHoles {
    type Output = Geometry;
    const NAME: &'static str = "PlugHoles";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| modify::plug_holes(mesh, cx.job()))
    }
}

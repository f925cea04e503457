use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Closes each selected border with one face. The new faces are then selected.
    ///
    /// Borders that lie inside one another, as at the end of a pipe, get a ring of triangles between them.
    /// A hole in a sheet is filled, so select only the borders that you mean.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::plug_holes"]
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

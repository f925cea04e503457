use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Selection;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Selects nothing.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_none"]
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

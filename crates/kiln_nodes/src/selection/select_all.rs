use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Selection;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};

parameters! {
    /// Selects the whole mesh.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_all"]
    pub struct SelectAll {}
}

impl KilnNode for SelectAll {
    type Output = Geometry;
    const NAME: &'static str = "SelectAll";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut geometry: Geometry = cx.input::<Geometry>("mesh")?.clone();
        geometry.mesh.set_selection(Selection::ALL);
        Ok(geometry)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.edit_moving(|geometry: &mut Geometry| geometry.mesh.set_selection(Selection::ALL))
    }
}

use bevy::ecs::component::Component;

use crate::graph::{Clocked, Intake};
use crate::mesh::Selection;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Selects the whole mesh.
    #[derive(Component)]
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

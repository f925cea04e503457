use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::Element;

parameters! {
    /// Selects what was not selected.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::invert_selection"]
    pub struct InvertSelection {
        /// With `Face`, the other faces are selected. Otherwise each weight is taken from 1, and with `Edge` the other
        /// edges are selected.
        element: Element = Element::Face,
    }
}

impl KilnNode for InvertSelection {
    type Output = Geometry;
    const NAME: &'static str = "InvertSelection";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.select(|mesh| select::invert(mesh, self.element))
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.edit_moving(|own: &mut Geometry| own.mesh.set_selection(select::invert(&own.mesh, self.element)))
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;

parameters! {
    /// Draws the selection back from what is not selected, and drops its fall-off.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::shrink_selection"]
    pub struct ShrinkSelection {
        /// The rings of faces to remove.
        rings: u32 = 1,
        /// A further distance to remove. Unlike rings, it means the same at any resolution.
        distance: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for ShrinkSelection {
    type Output = Geometry;
    const NAME: &'static str = "ShrinkSelection";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.select(|mesh| select::shrink(mesh, self.rings, self.distance))
    }
}

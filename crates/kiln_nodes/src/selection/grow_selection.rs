use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;

parameters! {
    /// Spreads the selection over the surface.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::grow_selection"]
    pub struct GrowSelection {
        /// The rings of faces to add.
        rings: u32 = 1,
        /// A further distance to add. Unlike rings, it means the same at any resolution.
        distance: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for GrowSelection {
    type Output = Geometry;
    const NAME: &'static str = "GrowSelection";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.select(|mesh| select::grow(mesh, self.rings, self.distance))
    }
}

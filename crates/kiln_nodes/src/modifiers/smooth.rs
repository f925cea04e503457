use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;

parameters! {
    /// Evens out the bumps and edges of the selection. Borders stay. The result is the same at any resolution.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::smooth"]
    pub struct Smooth {
        /// About the size of the largest bumps that go.
        radius: f32 = 0.1 => Bounds::NOT_NEGATIVE,
        /// Whether the broad shape is kept from shrinking.
        keep_size: bool = true,
    }
}

impl KilnNode for Smooth {
    type Output = Geometry;
    const NAME: &'static str = "Smooth";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| measure::smooth_positions(mesh, self.radius, self.keep_size, cx.job()))
    }
}

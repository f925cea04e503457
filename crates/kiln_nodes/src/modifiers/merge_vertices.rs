use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Merges selected vertices that lie close together.
    ///
    /// A closed part stays closed. Solids that touch stay separate solids.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::merge_vertices"]
    pub struct MergeVertices {
        /// How close they must be.
        distance: f32 = 0.0001 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for MergeVertices {
    type Output = Geometry;
    const NAME: &'static str = "MergeVertices";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::merge_vertices(mesh, self.distance)))
    }
}

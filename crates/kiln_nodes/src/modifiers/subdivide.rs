use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::Subdivision;

parameters! {
    /// Divides each selected face into quads, which are then selected. The rest of the mesh keeps its shape.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::subdivide"]
    pub struct Subdivide {
        /// Where the vertices go.
        scheme: Subdivision = Subdivision::Linear,
        /// How often to divide.
        levels: u32 = 1 => Bounds::between(0.0, 12.0),
        /// Whether a smooth scheme keeps hard edges sharp.
        creases: bool = false,
    }
}

impl KilnNode for Subdivide {
    type Output = Geometry;
    const NAME: &'static str = "Subdivide";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| modify::subdivide(mesh, self.scheme, self.levels, self.creases, cx.job()))
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::ExtrudeOptions;

parameters! {
    /// Lifts the selected faces off the mesh as one region, and joins them to it with walls.
    ///
    /// The faces stay selected, and the weight rises from 0 to 1 up the walls. A `Translate`, `Rotate` or `Scale`
    /// after it therefore stretches, twists or tapers them.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::extrude"]
    pub struct Extrude {
        /// The rows of quads in the walls.
        steps: u32 = 1 => Bounds::resolution(1),
        /// How far the faces move along their normals. At an edge sharper than 11 degrees they fall short, to avoid a spike.
        distance: f32 = 0.0 => Bounds::VARYING,
        /// Whether shading runs smoothly from the faces into the walls.
        smooth: bool = false,
    }
}

impl KilnNode for Extrude {
    type Output = Geometry;
    const NAME: &'static str = "Extrude";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let distance = cx.varying("distance", self.distance, mesh, Domain::Vertex)?;
            modify::extrude(
                mesh,
                &ExtrudeOptions { steps: self.steps, distance, smooth: self.smooth, inset: None },
                cx.job().limits(),
            )
        })
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Moves the selection along its normals, which fattens or thins it. It does not keep the surface from crossing
    /// itself.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::expand"]
    pub struct Expand {
        /// How far a vertex of weight 1 moves. A negative distance contracts.
        distance: f32 = 0.1 => Bounds::VARYING,
    }
}

impl KilnNode for Expand {
    type Output = Geometry;
    const NAME: &'static str = "Expand";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(modify::expand(mesh, &cx.varying("distance", self.distance, mesh, Domain::Vertex)?)))
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            step.field("distance", &cx.driven("distance", self.distance))?;
            step.expand()
        })
    }
}

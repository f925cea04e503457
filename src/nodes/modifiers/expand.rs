use bevy::ecs::component::Component;

use crate::graph::Clocked;
use crate::mesh::Domain;
use crate::motion::Step;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Moves the selection along its normals, which fattens or thins it. It does not keep the surface from crossing
    /// itself.
    #[derive(Component)]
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

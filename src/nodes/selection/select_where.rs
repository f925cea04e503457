use bevy::ecs::component::Component;

use crate::mesh::PolyMesh;
use crate::select::{Element, Operation};
use crate::varying::MeshElements;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, Varying, parameters, select};

parameters! {
    /// Selects by an expression, which lets it steer any modifier.
    #[derive(Component)]
    pub struct SelectWhere {
        /// The weight of each vertex, which is selected from 1 up. A face or an edge is selected from 0.5 up.
        weight: f32 = 1.0 => Bounds::VARYING,
        /// What it is worked out for.
        element: Element = Element::Vertex,
        /// How it changes the selection so far.
        op: Operation = Operation::Set,
    }
}

impl KilnNode for SelectWhere {
    type Output = Geometry;
    const NAME: &'static str = "SelectWhere";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mesh: &PolyMesh = &cx.input::<Geometry>("mesh")?.mesh;
        let weights: Varying<f32> =
            cx.driven("weight", self.weight).on(&MeshElements::all(mesh, self.element.domain()))?;
        cx.select(|mesh| select::combine(mesh, &select::by_values(mesh, &weights, self.element), self.op, self.element))
    }
}

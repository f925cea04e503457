use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;
use kiln_core::varying::{MeshElements, Varying};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::{Element, Operation};

parameters! {
    /// Selects by an expression, which lets it steer any modifier.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_where"]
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

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Arguments, Context, KilnNode, Nested, Port, Source};

parameters! {
    /// The result of another graph file. Its `Input` nodes stand for the `meshes`, in order.
    ///
    /// An expression may stand for a number or a vector, as in `params: { "teeth": "size * 4" }`. One component is
    /// `"offset.y"`, and `bind: { "params.source": "file" }` drives a path.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::subgraph"]
    pub struct Subgraph {
        /// The `.kiln.ron` or `.kiln` file.
        source: Source = Source::default(),
        /// The parameters that differ from its defaults.
        params: Arguments = Arguments::default(),
        /// The output to take. With no name, all its meshes are joined, each where its `transform` puts it.
        output: String = String::new(),
    }
}

impl KilnNode for Subgraph {
    type Output = Nested;
    const NAME: &'static str = "Subgraph";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Nested, NodeError> {
        Nested::call(cx, &self.source, &self.params, &self.output)
    }
}

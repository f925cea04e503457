use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::retile::Attachment;

parameters! {
    /// Finds where each vertex of a mesh, such as a tiling, lies on a surface at rest. `Follow` uses the result.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::attach"]
    pub struct Attach {}
}

impl KilnNode for Attach {
    type Output = Attachment;
    const NAME: &'static str = "Attach";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("surface")];

    fn evaluate(&self, cx: &Context) -> Result<Attachment, NodeError> {
        Attachment::new(&cx.input::<Geometry>("mesh")?.mesh, &cx.input::<Geometry>("surface")?.mesh)
    }
}

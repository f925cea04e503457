use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;

parameters! {
    /// Puts the patches of a tiling onto the mesh that it was made from, which keeps its exact shape and
    /// silhouette.
    ///
    /// The faces are cut along the edges of the patches, and the texture is spread evenly over thin parts.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::project_patches"]
    pub struct ProjectPatches {}
}

impl KilnNode for ProjectPatches {
    type Output = Geometry;
    const NAME: &'static str = "ProjectPatches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("tiling")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        patches::project(&cx.modify(|mesh| Ok(mesh.clone()))?, cx.input("tiling")?, cx.job())
    }
}

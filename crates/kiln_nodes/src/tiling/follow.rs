use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::retile::Attachment;

parameters! {
    /// Moves an attached mesh along with its surface, which may have been deformed in any way that keeps its faces.
    ///
    /// Nothing is retiled, and each triangle keeps its patch.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::follow"]
    pub struct Follow {}
}

impl KilnNode for Follow {
    type Output = Geometry;
    const NAME: &'static str = "Follow";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] =
        &[Port::MESH, Port::required::<Attachment>("attachment"), Port::required::<Geometry>("surface")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (attachment, surface): (&Attachment, &Geometry) = (cx.input("attachment")?, cx.input("surface")?);
        cx.modify(|mesh| attachment.follow(mesh, &surface.mesh))
    }
}

use bevy::ecs::component::Component;

use crate::retile::Attachment;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Moves an attached mesh along with its surface, which may have been deformed in any way that keeps its faces.
    ///
    /// Nothing is retiled, and each triangle keeps its patch.
    #[derive(Component)]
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

use bevy::ecs::component::Component;

use crate::retile::Attachment;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Finds where each vertex of a mesh, such as a tiling, lies on a surface at rest. `Follow` uses the result.
    #[derive(Component)]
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

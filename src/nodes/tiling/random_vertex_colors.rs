use bevy::ecs::component::Component;

use crate::patches;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Colours each vertex red, green or blue at random, which shows the triangles.
    #[derive(Component)]
    pub struct RandomVertexColors {
        /// Picks the colours.
        seed: u32 = 0,
    }
}

impl KilnNode for RandomVertexColors {
    type Output = Geometry;
    const NAME: &'static str = "RandomVertexColors";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| Ok(patches::random_vertex_colors(mesh, self.seed)))
    }
}

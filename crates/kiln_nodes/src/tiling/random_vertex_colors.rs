use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;

parameters! {
    /// Colours each vertex red, green or blue at random, which shows the triangles.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::random_vertex_colors"]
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

use bevy_ecs::component::Component;
use bevy_math::{UVec2, Vec2};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// A rectangle of quads in the XZ plane, facing up.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::grid"]
    pub struct Grid {
        /// Its width and depth.
        size: Vec2 = Vec2::ONE => Bounds::POSITIVE,
        /// The segments along X and Z.
        segments: UVec2 = UVec2::splat(8) => Bounds::resolution(1),
    }
}

impl KilnNode for Grid {
    type Output = Geometry;
    const NAME: &'static str = "Grid";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::grid(self.size, self.segments, cx.job().limits(), |_, _| 0.0)?.into())
    }
}

use bevy_ecs::component::Component;
use bevy_math::{UVec3, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// A box, with hard edges and the whole texture on each side.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::cube"]
    pub struct Cube {
        /// Its width, height and depth.
        size: Vec3 = Vec3::ONE => Bounds::POSITIVE,
        /// The segments along X, Y and Z.
        segments: UVec3 = UVec3::ONE => Bounds::resolution(1),
    }
}

impl KilnNode for Cube {
    type Output = Geometry;
    const NAME: &'static str = "Cube";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::cuboid(self.size, self.segments, cx.job().limits())?.into())
    }
}

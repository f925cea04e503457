use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// One flat face in the XZ plane, facing up. It may be concave.
    ///
    /// For a hole, run from a corner to the hole, round it, and back the same way. The result is then made of triangles.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::polygon"]
    pub struct Polygon {
        /// The X and Z of its corners, in either direction.
        points: Vec<Vec2> = vec![Vec2::new(0.0, -1.0), Vec2::new(-1.0, 1.0), Vec2::new(1.0, 1.0)],
    }
}

impl KilnNode for Polygon {
    type Output = Geometry;
    const NAME: &'static str = "Polygon";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::polygon(&self.points, cx.job())?.into())
    }
}

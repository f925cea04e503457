use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::path;

parameters! {
    /// A path of cubic Bézier curves.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::bezier_path"]
    pub struct BezierPath {
        /// A point, two handles, the next point, two handles, and so on. A closed path ends with two handles.
        points: Vec<Vec3> = vec![Vec3::NEG_X, Vec3::NEG_Z, Vec3::Z, Vec3::X],
        /// Whether it runs on from the last point to the first.
        closed: bool = false,
    }
}

impl KilnNode for BezierPath {
    type Output = Geometry;
    const NAME: &'static str = "BezierPath";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, _: &Context) -> Result<Geometry, NodeError> {
        let wanted: &str = if self.closed { "3, 6, 9" } else { "4, 7, 10" };
        let miscount = || {
            NodeError::parameter(
                "points",
                format!("has {} points, but needs {wanted} or more in steps of 3", self.points.len()),
            )
        };
        path::bezier(&self.points, self.closed).map(Geometry::from).ok_or_else(miscount)
    }
}

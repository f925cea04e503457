use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};

parameters! {
    /// A path through some points. Like any path, it is not drawn until it is swept, filled or given copies.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::path"]
    pub struct Path {
        /// The points. Bind them to a list parameter for a game to set.
        points: Vec<Vec3> = vec![Vec3::NEG_X, Vec3::X],
        /// Whether it curves through them, in place of running straight from each to the next.
        smooth: bool = false,
        /// Whether it runs on from the last to the first. One that ends on its first point does anyway.
        closed: bool = false,
        /// How far it hangs down half way between each point and the next, as a cable does between poles.
        sag: f32 = 0.0,
    }
}

impl KilnNode for Path {
    type Output = Geometry;
    const NAME: &'static str = "Path";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let build = if self.smooth { kiln_core::path::Path::smooth } else { kiln_core::path::Path::polyline };
        let path: kiln_core::path::Path =
            build(&self.points, self.closed || matches!(self.points[..], [first, _, _, .., last] if first == last));
        if self.points.len() > 1 && path.length() == 0.0 {
            cx.job().warn("all the points are at one place, so the path has no length");
        }
        Ok(if self.points.is_empty() { Geometry::default() } else { path.sagging(self.sag).into() })
    }
}

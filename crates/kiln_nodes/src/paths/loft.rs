use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::Tolerance;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;

use crate::paths::with_paths;

parameters! {
    /// Replaces paths by one surface through all of them, in order. They are all closed, or all open, when it faces up.
    ///
    /// Paths with equally many corners are joined corner to corner, and others at equal shares of their lengths.
    /// It comes to a point at a path of one point, and to an edge at one of no width. An open line can end closed ones too.
    /// It leaves the same selection and weights as `Sweep`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::loft"]
    pub struct Loft {
        /// The rows of quads from each path to the next.
        steps: u32 = 4 => Bounds::resolution(1),
        /// Whether it curves through the paths, in place of running straight from each to the next.
        smooth: bool = true,
        /// Whether the first and last of closed paths are filled.
        caps: bool = true,
        /// The segments in one whole turn of a curve.
        segments: u32 = 32 => Bounds::resolution(4),
    }
}

impl KilnNode for Loft {
    type Output = Geometry;
    const NAME: &'static str = "Loft";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, limits) = (with_paths(cx)?, cx.job().limits());
        if geometry.paths.is_empty() {
            return Ok(geometry.clone());
        }
        let tolerance = Tolerance::turning(self.segments);
        geometry.with_paths_made(
            path::loft(&geometry.paths, tolerance, self.steps, self.smooth, self.caps, limits)?,
            limits,
        )
    }
}

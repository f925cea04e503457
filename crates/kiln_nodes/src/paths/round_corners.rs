use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};

use crate::paths::change_paths;

parameters! {
    /// Replaces each corner of each path by an arc.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::round_corners"]
    pub struct RoundCorners {
        /// The radius of the arcs. Where there is no room for that, it is less.
        radius: f32 = 0.25 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for RoundCorners {
    type Output = Geometry;
    const NAME: &'static str = "RoundCorners";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        change_paths(cx, |_, path| Ok([path.rounded(self.radius)]))
    }
}

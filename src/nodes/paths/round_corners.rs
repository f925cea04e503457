use bevy::ecs::component::Component;

use crate::graph::Intake;
use crate::nodes::paths::change_paths;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Replaces each corner of each path by an arc.
    #[derive(Component)]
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

use bevy::ecs::component::Component;

use crate::graph::Intake;
use crate::nodes::paths::change_paths;
use crate::path::Tolerance;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters, path};

parameters! {
    /// Moves each path sideways as on a map: an open one to its right, and a closed one outwards.
    ///
    /// The result is made of straight lines. Inside a bend that is tighter than the distance, it has a corner.
    #[derive(Component)]
    pub struct OffsetPath {
        /// How far. Below 0, it goes the other way.
        distance: f32 = 0.25,
        /// The segments in one whole turn of a curve.
        segments: u32 = 32 => Bounds::resolution(4),
    }
}

impl KilnNode for OffsetPath {
    type Output = Geometry;
    const NAME: &'static str = "OffsetPath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        change_paths(cx, |_, own| path::offset(own, self.distance, Tolerance::turning(self.segments), cx.job()))
    }
}

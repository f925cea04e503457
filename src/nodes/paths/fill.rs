use bevy::ecs::component::Component;

use crate::graph::Intake;
use crate::nodes::paths::with_paths;
use crate::path::Tolerance;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters, path};

parameters! {
    /// Replaces paths by the faces inside them, which point up or to the front. A path inside another makes a hole.
    #[derive(Component)]
    pub struct Fill {
        /// Whether outlines that overlap become one. A hole must then run the other way round.
        merge: bool = false,
        /// The segments in one whole turn of a curve.
        segments: u32 = 32 => Bounds::resolution(4),
    }
}

impl KilnNode for Fill {
    type Output = Geometry;
    const NAME: &'static str = "Fill";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let geometry: &Geometry = with_paths(cx)?;
        geometry.with_paths_made(
            path::fill(&geometry.paths, self.merge, Tolerance::turning(self.segments), cx.job())?,
            cx.job().limits(),
        )
    }
}

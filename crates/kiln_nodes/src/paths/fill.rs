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
    /// Replaces paths by the faces inside them, which point up or to the front. A path inside another makes a hole.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::fill"]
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

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;

use crate::paths::with_paths;

parameters! {
    /// Cuts paths where they cross each other, as seen from above. With paths at `by`, only those cut.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::split_path"]
    pub struct SplitPath {
        /// The length that is taken out at each crossing, such as the width of a road.
        gap: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// Whether only those gaps are kept, as the places for gates or bridges.
        keep_gaps: bool = false,
        /// A path that passes higher than this above another does not cross it.
        clearance: f32 = 1.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for SplitPath {
    type Output = Geometry;
    const NAME: &'static str = "SplitPath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::optional::<Geometry>("by")];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, cutters) = (with_paths(cx)?, cx.optional::<Geometry>("by").map(|own| &own.paths[..]));
        Ok(Geometry {
            paths: path::split_at_crossings(
                &geometry.paths,
                cutters,
                self.clearance,
                self.gap,
                self.keep_gaps,
                cx.job(),
            )?,
            ..geometry.clone()
        })
    }
}

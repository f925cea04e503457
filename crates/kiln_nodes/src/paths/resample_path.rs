use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path::Spacing;

use crate::paths::change_paths;

parameters! {
    /// Replaces each path by one through points that are equally far apart along it.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::resample_path"]
    pub struct ResamplePath {
        /// About how far apart. It is changed a little, so that a whole number of steps fit.
        spacing: f32 = 0.5 => Bounds::POSITIVE,
        /// Whether corners are kept.
        corners: bool = true,
        /// Whether the new path curves through its points.
        smooth: bool = false,
    }
}

impl KilnNode for ResamplePath {
    type Output = Geometry;
    const NAME: &'static str = "ResamplePath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let spacing = Spacing {
            distance: self.spacing,
            shares: &[],
            count: None,
            fits: true,
            has_corners: self.corners,
            jitter: 0.0,
            seed: 0,
        };
        change_paths(cx, |_, path| {
            let distances: Vec<f64> =
                spacing.on(path, false, cx.job().limits())?.into_iter().map(|(distance, _)| distance).collect();
            let resampled = path.resampled(&distances);
            Ok([if self.smooth { resampled.smoothed() } else { resampled }])
        })
    }
}

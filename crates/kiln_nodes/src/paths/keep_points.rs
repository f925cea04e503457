use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};

use crate::paths::for_each_path;

parameters! {
    /// Keeps only the points and paths for which an expression holds. For a path, it is worked out at its start.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::keep_points"]
    pub struct KeepPoints {
        /// They are kept from 0.5 up.
        keep: f32 = 1.0 => Bounds::VARYING,
    }
}

impl KilnNode for KeepPoints {
    type Output = Geometry;
    const NAME: &'static str = "KeepPoints";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let geometry: &Geometry = cx.input("mesh")?;
        let (points, paths) =
            (cx.driven("keep", self.keep).on(&geometry.points.elements())?, for_each_path(cx, "keep", self.keep)?);
        Ok(Geometry {
            points: geometry
                .points
                .picked(&Vec::from_iter((0..geometry.points.len()).filter(|&index| points.at(index) >= 0.5))),
            paths: geometry
                .paths
                .iter()
                .enumerate()
                .filter(|&(index, _)| paths.at(index) >= 0.5)
                .map(|(_, own)| own.clone())
                .collect(),
            ..geometry.clone()
        })
    }
}

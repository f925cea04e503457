use bevy_ecs::component::Component;
use kiln_core::base::{Limits, NodeError};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;
use kiln_model::path::{Facing, Spacing};

use crate::paths::{for_each_path, with_paths};

parameters! {
    /// Replaces each path by points along it, each with its X forward and its Y up.
    ///
    /// They have the path's attributes, `@along`, `@tangent` and an `@id`. `@end` is 1 at both ends of an open path, and `@corner` at corners.
    /// At a corner, X points half way between the two directions.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::points_along"]
    pub struct PointsAlong {
        /// How far apart they are. An expression is worked out for each path.
        spacing: f32 = 1.0 => Bounds::POSITIVE.varying(),
        /// Whether that is changed a little, so that the last is at the end.
        fit: bool = true,
        /// Whether each corner gets one.
        corners: bool = true,
        /// Their number on each path, in place of all that. One alone is at the start. With `between`, it counts the spans.
        count: Option<u32> = None,
        /// Their places as shares of each path's length, in place of any spacing or count: `[0.5]` is one in the middle.
        at: Vec<f32> = Vec::new() => Bounds::UNIT,
        /// How unevenly they are spaced. At 1, each may move half way to a neighbour. Ends and corners stay.
        jitter: f32 = 0.0 => Bounds::between(0.0, 1.0),
        /// How they are turned.
        facing: Facing = Facing::Upright,
        /// Whether each spans a gap, from one such place to the next. It is stretched so that a mesh of length 1 along X fills that.
        between: bool = false,
        /// Picks the uneven gaps.
        seed: u32 = 0,
    }
}

impl KilnNode for PointsAlong {
    type Output = Geometry;
    const NAME: &'static str = "PointsAlong";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, distances, limits) =
            (with_paths(cx)?, for_each_path(cx, "spacing", self.spacing)?, cx.job().limits());
        let (mut sets, mut count): (Vec<Points>, u64) = (vec![geometry.points.clone()], 0);
        for (index, own) in geometry.paths.iter().enumerate() {
            let spacing = Spacing {
                distance: distances.at(index),
                shares: &self.at,
                count: self.count,
                fits: self.fit,
                has_corners: self.corners,
                jitter: self.jitter,
                seed: self.seed,
            };
            sets.push(path::points_along(own, index, spacing, self.facing, self.between, limits)?);
            count += sets[index + 1].len() as u64;
            Limits::check("points", count, limits.instances)?;
            cx.job().checkpoint(index as f32 / geometry.paths.len() as f32)?;
        }
        Ok(Geometry { paths: Vec::new(), points: Points::join_apart(sets.iter()), ..geometry.clone() })
    }
}

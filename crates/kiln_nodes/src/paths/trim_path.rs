use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, Intake, KilnNode, Port};

use crate::paths::{change_paths, for_each_path};

parameters! {
    /// Keeps a part of each path, or lengthens it. Bind `end` to the time to make it grow.
    ///
    /// An expression is worked out for each path, so `1 - 2 / @length` stops 2 short of its end.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::trim_path"]
    pub struct TrimPath {
        /// Where the part starts, as a share of the length.
        start: f32 = 0.0 => Bounds::VARYING,
        /// Where it ends. An open path stops at 0 and at 1. On a closed one, it may go on past 1, or round to before `start`.
        end: f32 = 1.0 => Bounds::VARYING,
        /// The distances by which an open result then runs straight on, at its start and at its end.
        extend: Vec2 = Vec2::ZERO => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for TrimPath {
    type Output = Geometry;
    const NAME: &'static str = "TrimPath";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (start, end) = (for_each_path(cx, "start", self.start)?, for_each_path(cx, "end", self.end)?);
        change_paths(cx, |index: usize, path| {
            let (start, end) = (start.at(index), end.at(index));
            let (start, end) =
                if path.is_closed() { (start, end + f32::from(end < start)) } else { (start.max(0.0), end.min(1.0)) };
            let part = || if end - start >= 1.0 { path.clone() } else { path.part(start, end) };
            Ok((end > start).then(|| part().extended(self.extend.into())))
        })
    }
}

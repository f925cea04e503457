use bevy::ecs::component::Component;

use crate::graph::Intake;
use crate::nodes::paths::{change_paths, for_each_path};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Keeps a part of each path. Bind `end` to the time to make it grow.
    ///
    /// An expression is worked out for each path, so `1 - 2 / @length` stops 2 short of its end.
    #[derive(Component)]
    pub struct TrimPath {
        /// Where the part starts, as a share of the length.
        start: f32 = 0.0 => Bounds::VARYING,
        /// Where it ends. On a closed path, it may go on past 1, or round to before `start`.
        end: f32 = 1.0 => Bounds::VARYING,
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
            Ok((end > start).then(|| if end - start >= 1.0 { path.clone() } else { path.part(start, end) }))
        })
    }
}

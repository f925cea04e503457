use bevy::ecs::component::Component;
use bevy::math::{UVec2, Vec2};

use crate::{Bounds, Context, Geometry, KilnNode, NodeError, parameters, shapes};

parameters! {
    /// A rectangle of quads in the XZ plane, facing up.
    #[derive(Component)]
    pub struct Grid {
        /// Its width and depth.
        size: Vec2 = Vec2::ONE => Bounds::POSITIVE,
        /// The segments along X and Z.
        segments: UVec2 = UVec2::splat(8) => Bounds::resolution(1),
    }
}

impl KilnNode for Grid {
    type Output = Geometry;
    const NAME: &'static str = "Grid";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::grid(self.size, self.segments, cx.job().limits(), |_, _| 0.0)?.into())
    }
}

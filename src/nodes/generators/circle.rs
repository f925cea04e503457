use bevy::ecs::component::Component;
use bevy::math::UVec2;

use crate::nodes::check_hole;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, parameters, shapes};

parameters! {
    /// A flat disc or ring in the XZ plane, facing up.
    #[derive(Component)]
    pub struct Circle {
        /// Its radius.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The radius of a hole in its middle.
        hole: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The segments around its axis.
        radial: u32 = 32 => Bounds::resolution(3),
        /// The rings of faces.
        rings: u32 = 1 => Bounds::resolution(1),
    }
}

impl KilnNode for Circle {
    type Output = Geometry;
    const NAME: &'static str = "Circle";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        check_hole(self.hole, self.radius)?;
        Ok(shapes::disc(self.radius, self.hole, UVec2::new(self.radial, self.rings), cx.job().limits())?.into())
    }
}

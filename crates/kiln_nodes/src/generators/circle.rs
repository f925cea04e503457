use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

use crate::check_hole;

parameters! {
    /// A flat disc or ring in the XZ plane, facing up.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::circle"]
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

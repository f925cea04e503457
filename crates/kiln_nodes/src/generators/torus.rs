use bevy_ecs::component::Component;
use bevy_math::{UVec2, Vec2};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// A ring around the Y axis.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::torus"]
    pub struct Torus {
        /// The distance from the axis to the middle of the tube.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The radius of the tube.
        tube: f32 = 0.25 => Bounds::POSITIVE,
        /// The outline of the ring and of the tube: 0 is square, 1 round and 2 a diamond.
        exponents: Vec2 = Vec2::ONE => Bounds::between(0.0, 8.0),
        /// The segments around its axis.
        radial: u32 = 48 => Bounds::resolution(3),
        /// The segments around the tube.
        lateral: u32 = 16 => Bounds::resolution(3),
    }
}

impl KilnNode for Torus {
    type Output = Geometry;
    const NAME: &'static str = "Torus";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::torus(
            self.radius,
            self.tube,
            self.exponents,
            UVec2::new(self.radial, self.lateral),
            cx.job().limits(),
        )?
        .into())
    }
}

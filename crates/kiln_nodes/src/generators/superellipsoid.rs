use bevy_ecs::component::Component;
use bevy_math::{UVec2, Vec2, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// An ellipsoid, a rounded box or a star: `(|x|^(2/u) + |z|^(2/u))^(u/v) + |y|^(2/v) = 1`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::superellipsoid"]
    pub struct Superellipsoid {
        /// Its width, height and depth.
        size: Vec3 = Vec3::splat(2.0) => Bounds::POSITIVE,
        /// `u` and `v`, its outline from above and from the side: 0 is square, 1 round and 2 a diamond.
        exponents: Vec2 = Vec2::splat(0.5) => Bounds::between(0.0, 8.0),
        /// The segments around its axis.
        radial: u32 = 48 => Bounds::resolution(3),
        /// The segments from pole to pole.
        lateral: u32 = 24 => Bounds::resolution(2),
    }
}

impl KilnNode for Superellipsoid {
    type Output = Geometry;
    const NAME: &'static str = "Superellipsoid";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::superellipsoid(
            self.size / 2.0,
            self.exponents,
            UVec2::new(self.radial, self.lateral),
            cx.job().limits(),
        )?
        .into())
    }
}

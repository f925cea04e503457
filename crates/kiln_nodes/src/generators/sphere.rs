use bevy_ecs::component::Component;
use bevy_math::{UVec2, Vec2, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;

parameters! {
    /// A sphere of quads, with a fan of triangles at each pole.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::sphere"]
    pub struct Sphere {
        /// Its radius.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The segments around its axis.
        radial: u32 = 32 => Bounds::resolution(3),
        /// The segments from pole to pole.
        lateral: u32 = 16 => Bounds::resolution(2),
    }
}

impl KilnNode for Sphere {
    type Output = Geometry;
    const NAME: &'static str = "Sphere";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::superellipsoid(
            Vec3::splat(self.radius),
            Vec2::ONE,
            UVec2::new(self.radial, self.lateral),
            cx.job().limits(),
        )?
        .into())
    }
}

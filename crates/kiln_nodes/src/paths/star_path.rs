use bevy_ecs::component::Component;
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::path;

parameters! {
    /// A closed star in the XZ plane, with one tip towards -Z.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::star_path"]
    pub struct StarPath {
        /// The number of tips.
        tips: u32 = 5 => Bounds::between(2.0, 10_000.0),
        /// The distance from its centre to the tips.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The distance to the notches between them.
        inner_radius: f32 = 0.5 => Bounds::POSITIVE,
        /// The radius of its corners.
        rounding: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for StarPath {
    type Output = Geometry;
    const NAME: &'static str = "StarPath";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, _: &Context) -> Result<Geometry, NodeError> {
        let radius = |corner: u32| if corner.is_multiple_of(2) { self.radius } else { self.inner_radius };
        let corner =
            |corner: u32| math::circle_point(0.25 + f64::from(corner) / f64::from(2 * self.tips)) * radius(corner);
        Ok(path::polygon((0..2 * self.tips).map(corner), self.rounding).into())
    }
}

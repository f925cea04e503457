use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::path;

parameters! {
    /// A closed rectangle in the XZ plane.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::rectangle_path"]
    pub struct RectanglePath {
        /// Its width and depth.
        size: Vec2 = Vec2::ONE => Bounds::POSITIVE,
        /// The radius of its corners.
        rounding: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for RectanglePath {
    type Output = Geometry;
    const NAME: &'static str = "RectanglePath";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, _: &Context) -> Result<Geometry, NodeError> {
        let corners = [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|own| Vec2::from(own) * self.size / 2.0);
        Ok(path::polygon(corners.into_iter(), self.rounding).into())
    }
}

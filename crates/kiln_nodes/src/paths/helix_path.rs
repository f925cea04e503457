use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::path;

parameters! {
    /// A path that winds up the Y axis from the XZ plane, anticlockwise from above.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::helix_path"]
    pub struct HelixPath {
        /// Its radius.
        radius: f32 = 1.0 => Bounds::NOT_NEGATIVE,
        /// Its radius at the top, if that differs. With no height, this makes a spiral.
        top_radius: Option<f32> = None => Bounds::NOT_NEGATIVE,
        /// How far it rises.
        height: f32 = 2.0,
        /// How often it goes round. Below 0, it is clockwise.
        turns: f32 = 3.0,
    }
}

impl KilnNode for HelixPath {
    type Output = Geometry;
    const NAME: &'static str = "HelixPath";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let radii: [f32; 2] = [self.radius, self.top_radius.unwrap_or(self.radius)];
        Ok(path::helix(radii, self.height, 0.0, self.turns, cx.job().limits())?.into())
    }
}

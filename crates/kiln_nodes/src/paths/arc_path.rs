use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::path;

parameters! {
    /// A circle or a part of one around the Y axis, anticlockwise from above.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::arc_path"]
    pub struct ArcPath {
        /// Its radius.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The degrees that it covers. With 360, it is closed.
        angle: f32 = 360.0 => Bounds::between(-360.0, 360.0),
        /// The degrees from the X axis to its start.
        start: f32 = 0.0,
    }
}

impl KilnNode for ArcPath {
    type Output = Geometry;
    const NAME: &'static str = "ArcPath";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(path::helix([self.radius; 2], 0.0, self.start / 360.0, self.angle / 360.0, cx.job().limits())?.into())
    }
}

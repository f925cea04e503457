use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::atlas;

parameters! {
    /// Cuts the selected faces into charts, lays those flat with little stretch, and packs them into the unit square.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::mapping::unwrap"]
    pub struct Unwrap {
        /// The pixels along a side of the image that they are for.
        resolution: u32 = 512 => Bounds::at_least(1.0),
        /// The pixels between two charts.
        gutter: f32 = 4.0 => Bounds::NOT_NEGATIVE,
        /// The UV channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
    }
}

impl KilnNode for Unwrap {
    type Output = Geometry;
    const NAME: &'static str = "Unwrap";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            atlas::unwrap(mesh, self.channel as usize, f64::from(self.gutter) / f64::from(self.resolution), cx.job())
        })
    }
}

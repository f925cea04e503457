use bevy_ecs::component::Component;
use kiln_clouds::{FillOptions, FlatCloud};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Animated, Context, KilnNode, Port};

parameters! {
    /// A flat cloud as a mesh that faces +Z, and grows as the entity's `Playback` runs.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::fill_cloud"]
    pub struct FillCloud {
        /// The width of a fringe that fades out. Its material needs `transparency: Blend`.
        rim: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The number of sheets. Each shows the earlier clusters again, in front of the one before.
        layers: u32 = 1 => Bounds::between(1.0, 64.0),
        /// The distance from the back sheet to the front one.
        depth: f32 = 0.5 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for FillCloud {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "FillCloud";
    const CATEGORY: &'static str = "Clouds";
    const INPUTS: &'static [Port] = &[Port::required::<FlatCloud>("cloud")];

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let cloud: FlatCloud = cx.input::<FlatCloud>("cloud")?.clone();
        let (held, same): (usize, FlatCloud) = (cloud.heap_bytes(), cloud.clone());
        let options = FillOptions { rim: self.rim, layers: self.layers, depth: self.depth };
        Ok(Animated::new(cloud.duration(), move |seconds: f64, job| {
            Ok(cloud.fill(seconds, &options, job.limits())?.into())
        })
        .growing(move |job| same.growth(options.rim, job))
        .holding(held))
    }
}

use bevy_ecs::component::Component;
use kiln_clouds::{CloudView, FlatCloud};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Animated, Context, KilnNode, Port};

parameters! {
    /// Shows how a flat cloud grows, as lines with vertex colours.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::draw_cloud"]
    pub struct DrawCloud {
        /// What is drawn.
        view: CloudView = CloudView::Curves,
        /// The width of the lines, in spacings of the tessellation.
        width: f32 = 1.0 => Bounds::POSITIVE,
        /// Their distance in front of the cloud.
        height: f32 = 0.01,
    }
}

impl KilnNode for DrawCloud {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "DrawCloud";
    const CATEGORY: &'static str = "Clouds";
    const INPUTS: &'static [Port] = &[Port::required::<FlatCloud>("cloud")];

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let (Self { view, width, height }, cloud) = (self.clone(), cx.input::<FlatCloud>("cloud")?.clone());
        let held: usize = cloud.heap_bytes();
        Ok(Animated::new(cloud.duration(), move |seconds: f64, job| {
            Ok(cloud.draw(view, seconds, width, height, job)?.into())
        })
        .holding(held))
    }
}

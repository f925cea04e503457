use bevy::ecs::component::Component;

use crate::cloud::{CloudView, FlatCloud};
use crate::{Animated, Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Shows how a flat cloud grows, as lines with vertex colours.
    #[derive(Component)]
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

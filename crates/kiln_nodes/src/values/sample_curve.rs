use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::{NodeError, math};
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// The output of a curve at one input. Beyond its ends, the curve is level.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::sample_curve"]
    pub struct SampleCurve {
        /// The input.
        at: f32 = 0.5,
    }
}

impl KilnNode for SampleCurve {
    type Output = f64;
    const NAME: &'static str = "SampleCurve";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::required::<Vec<Vec2>>("curve")];

    fn evaluate(&self, cx: &Context) -> Result<f64, NodeError> {
        let points: &Vec<Vec2> = cx.input("curve")?;
        math::check_curve("curve", points).map(|()| math::monotone_cubic(points, self.at).into())
    }
}

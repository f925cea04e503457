use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::{NodeError, math};
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};

parameters! {
    /// A smooth curve that does not overshoot its points. It can drive a fall-off or a cloud's profile.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::curve"]
    pub struct Curve {
        /// Pairs of an input and an output. The inputs must rise.
        points: Vec<Vec2> = vec![Vec2::ZERO, Vec2::ONE],
    }
}

impl KilnNode for Curve {
    type Output = Vec<Vec2>;
    const NAME: &'static str = "Curve";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<Vec<Vec2>, NodeError> {
        math::check_curve("points", &self.points).map(|()| self.points.clone())
    }
}

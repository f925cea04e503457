use bevy_ecs::component::Component;
use kiln_core::base::{NodeError, random};
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use rand::RngExt;

parameters! {
    /// A random number. It differs with the entity's seed too.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::random"]
    pub struct Random {
        /// The least value.
        min: f64 = 0.0,
        /// The greatest value.
        max: f64 = 1.0,
        /// Whether it is a whole number. Each from `min` to `max` is then equally likely.
        whole: bool = false,
        /// Picks the number. Nodes with the same seed draw the same share of their ranges.
        seed: u32 = 0,
    }
}

impl KilnNode for Random {
    type Output = f64;
    const NAME: &'static str = "Random";
    const CATEGORY: &'static str = "Values";

    fn evaluate(&self, _: &Context) -> Result<f64, NodeError> {
        let (min, max) = if self.whole { (self.min.ceil(), self.max.floor()) } else { (self.min, self.max) };
        if max < min {
            return Err(NodeError::parameter("max", "leaves no number to draw"));
        }
        let share: f64 = random::seeded(self.seed.into(), "number").random();
        Ok(if self.whole { min + (share * (max - min + 1.0)).floor() } else { min + share * (max - min) })
    }
}

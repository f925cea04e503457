use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Nested};

parameters! {
    /// What a loop gives its `body` in each round: the result so far in a `Repeat`, and the piece in a `ForEach`.
    ///
    /// Expressions in the body can read the round as `index`, and more as `item.count` or `item.center`. If the step has a
    /// name, that does the same as `item`, also in a loop within the loop.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::item"]
    pub struct Item {}
}

impl KilnNode for Item {
    type Output = Nested;
    const NAME: &'static str = "Item";
    const CATEGORY: &'static str = "Structure";

    fn evaluate(&self, _: &Context) -> Result<Nested, NodeError> {
        Ok(Nested::item())
    }
}

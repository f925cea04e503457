use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Adds copies of the selected faces in the same place, with weights that rise to 1 on the last.
    ///
    /// A `Translate` after it spreads them into a row, and a `Rotate` into a fan. Only the last one's faces stay selected.
    /// To repeat a whole mesh, `Array` and `RadialArray` are simpler.
    #[derive(Component)]
    pub struct Copy {
        /// The number of copies.
        count: u32 = 1,
    }
}

impl KilnNode for Copy {
    type Output = Geometry;
    const NAME: &'static str = "Copy";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| modify::copy(mesh, self.count, cx.job().limits()))
    }
}

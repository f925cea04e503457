use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Adds copies of the selected faces in the same place, with weights that rise to 1 on the last.
    ///
    /// A `Translate` after it spreads them into a row, and a `Rotate` into a fan. Only the last one's faces stay selected.
    /// To repeat a whole mesh, `Array` and `RadialArray` are simpler.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::copy"]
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

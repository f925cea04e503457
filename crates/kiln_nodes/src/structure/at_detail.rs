use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Nested, Port};

parameters! {
    /// The steps before it, evaluated at another detail. Whatever else uses them gets them as they are.
    ///
    /// With a `factor` of `1 / detail`, they never change: an eight-sided tower keeps its eight sides.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::at_detail"]
    pub struct AtDetail {
        /// The factor on the detail.
        factor: f32 = 2.0 => Bounds::POSITIVE,
    }
}

impl KilnNode for AtDetail {
    type Output = Nested;
    const NAME: &'static str = "AtDetail";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH_AS_BODY];

    fn evaluate(&self, _: &Context) -> Result<Nested, NodeError> {
        Ok(Nested::at_detail(self.factor))
    }
}

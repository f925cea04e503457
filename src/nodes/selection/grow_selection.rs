use bevy::ecs::component::Component;

use crate::select;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Spreads the selection over the surface.
    #[derive(Component)]
    pub struct GrowSelection {
        /// The rings of faces to add.
        rings: u32 = 1,
        /// A further distance to add. Unlike rings, it means the same at any resolution.
        distance: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for GrowSelection {
    type Output = Geometry;
    const NAME: &'static str = "GrowSelection";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.select(|mesh| select::grow(mesh, self.rings, self.distance))
    }
}

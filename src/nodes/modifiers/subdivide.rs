use bevy::ecs::component::Component;

use crate::modify::{self, Subdivision};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Divides each selected face into quads, which are then selected. The rest of the mesh keeps its shape.
    #[derive(Component)]
    pub struct Subdivide {
        /// Where the vertices go.
        scheme: Subdivision = Subdivision::Linear,
        /// How often to divide.
        levels: u32 = 1 => Bounds::between(0.0, 12.0),
        /// Whether a smooth scheme keeps hard edges sharp.
        creases: bool = false,
    }
}

impl KilnNode for Subdivide {
    type Output = Geometry;
    const NAME: &'static str = "Subdivide";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| modify::subdivide(mesh, self.scheme, self.levels, self.creases, cx.job()))
    }
}

use bevy::ecs::component::Component;

use crate::mesh::Domain;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters, solid};

parameters! {
    /// Replaces the selected faces by a closed shell, which is then selected.
    /// `@side` is 1 on its front, which faces as they did, -1 on its back and 0 on its rim.
    ///
    /// It warns where the shell folds, but not where distant parts of it cross. A `Boolean` after it merges those.
    #[derive(Component)]
    pub struct Thicken {
        /// The thickness, on the side of the normals. Below 0, it is on the other.
        distance: f32 = 0.1 => Bounds::VARYING,
        /// Whether half of it lies on each side.
        centered: bool = false,
        /// Whether corners are mitred, to keep the whole thickness. Without, a sharp bow or blade grows no spur, and is thinner.
        even: bool = true,
    }
}

impl KilnNode for Thicken {
    type Output = Geometry;
    const NAME: &'static str = "Thicken";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let behind: f32 = if self.centered { 0.5 } else { 0.0 };
        cx.modify(|mesh| {
            solid::thicken(
                mesh,
                &cx.varying("distance", self.distance, mesh, Domain::Vertex)?,
                behind,
                self.even,
                cx.job(),
            )
        })
    }
}

use bevy::ecs::component::Component;

use crate::shapes::{self, PlatonicSolid};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, parameters};

parameters! {
    /// One of the five regular solids, shaded flat.
    #[derive(Component)]
    pub struct Platonic {
        /// Which one.
        solid: PlatonicSolid = PlatonicSolid::Icosahedron,
        /// The distance from its centre to its vertices.
        radius: f32 = 1.0 => Bounds::POSITIVE,
    }
}

impl KilnNode for Platonic {
    type Output = Geometry;
    const NAME: &'static str = "Platonic";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, _: &Context) -> Result<Geometry, NodeError> {
        Ok(shapes::platonic(self.solid, self.radius).into())
    }
}

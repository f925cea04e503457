use bevy::ecs::component::Component;

use crate::retile::{self, RetileOptions};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Replaces the whole mesh by triangles that are nearly equilateral and all of one size.
    ///
    /// Parts, handles and borders are kept. Normals, colours and materials carry over, and UVs do not.
    #[derive(Component)]
    pub struct Retile {
        /// The number of vertices in the result.
        vertices: u32 = 2000 => Bounds::at_least(1.0),
        /// Picks the starting points.
        seed: u32 = 0,
        /// The rounds in which the points push each other apart.
        rounds: u32 = 40 => Bounds::between(0.0, 1000.0),
    }
}

impl KilnNode for Retile {
    type Output = Geometry;
    const NAME: &'static str = "Retile";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { vertices, seed, rounds } = *self;
        cx.modify(|mesh| retile::retile(mesh, &RetileOptions { vertices, seed, rounds }, cx.job()))
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;
use kiln_model::shapes::PlatonicSolid;

parameters! {
    /// One of the five regular solids, shaded flat.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::platonic"]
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

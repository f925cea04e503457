use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::solid;

parameters! {
    /// Draws the selected faces in from their rim by a distance, and fills the gap with a ring of faces. They stay selected.
    ///
    /// Where there is no room for the distance, it is less, with a warning.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::inset"]
    pub struct Inset {
        /// How far. An expression is worked out for each face.
        distance: f32 = 0.1 => Bounds::NOT_NEGATIVE.varying(),
        /// Whether each face gets a ring of its own.
        each_face: bool = false,
    }
}

impl KilnNode for Inset {
    type Output = Geometry;
    const NAME: &'static str = "Inset";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            solid::inset(mesh, &cx.varying("distance", self.distance, mesh, Domain::Face)?, self.each_face, cx.job())
        })
    }
}

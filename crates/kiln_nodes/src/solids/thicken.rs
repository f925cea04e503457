use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::solid;

parameters! {
    /// Replaces the selected faces by a closed shell, which is then selected.
    /// `@side` is 1 on its front, which faces as they did, -1 on its back and 0 on its rim.
    ///
    /// It warns where the shell folds, but not where distant parts of it cross. A `Boolean` after it merges those.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::thicken"]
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

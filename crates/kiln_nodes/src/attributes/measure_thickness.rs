use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;

use crate::attributes::measured;

parameters! {
    /// Stores how far it is from each vertex straight through the solid to its other side.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::measure_thickness"]
    pub struct MeasureThickness {
        /// The name under which it is stored.
        attribute: String = "thickness".to_owned(),
        /// The greatest value, which is also that of an open sheet.
        reach: f32 = 100.0 => Bounds::POSITIVE,
    }
}

impl KilnNode for MeasureThickness {
    type Output = Geometry;
    const NAME: &'static str = "MeasureThickness";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        measured(cx, &self.attribute, Domain::Vertex, |mesh| measure::thickness(mesh, self.reach, cx.job()))
    }
}

use bevy::ecs::component::Component;

use crate::mesh::Domain;
use crate::nodes::attributes::measured;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, measure, parameters};

parameters! {
    /// Stores how far it is from each vertex straight through the solid to its other side.
    #[derive(Component)]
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

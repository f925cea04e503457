use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;

use crate::attributes::measured;
use crate::direction;

parameters! {
    /// Stores how steep the surface is at each corner, in degrees: 0 on a floor, 90 on a wall and 180 on a ceiling.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::measure_slope"]
    pub struct MeasureSlope {
        /// The name under which it is stored.
        attribute: String = "slope".to_owned(),
        /// The direction that counts as up.
        up: Vec3 = Vec3::Y,
    }
}

impl KilnNode for MeasureSlope {
    type Output = Geometry;
    const NAME: &'static str = "MeasureSlope";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let up: Vec3 = direction("up", self.up)?;
        measured(cx, &self.attribute, Domain::Corner, |mesh| Ok(measure::slope(mesh, up)))
    }
}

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
    /// Stores how the surface bends at each vertex: 1 over the radius on a ball, 0 on a plane, and below 0 in a hollow.
    ///
    /// It is high along sharp edges, which suits wear. The mesh needs vertices close to an edge to show that.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::measure_curvature"]
    pub struct MeasureCurvature {
        /// The name under which it is stored.
        attribute: String = "curvature".to_owned(),
        /// The distance over which it is averaged. Beside a right-angled edge, it reaches about 1 over this.
        radius: f32 = 0.1 => Bounds::POSITIVE,
    }
}

impl KilnNode for MeasureCurvature {
    type Output = Geometry;
    const NAME: &'static str = "MeasureCurvature";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        measured(cx, &self.attribute, Domain::Vertex, |mesh| measure::curvature(mesh, self.radius, cx.job()))
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Domain, PolyMesh};
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;

use crate::attributes::measured;

parameters! {
    /// Stores how much of the sky is hidden from each vertex, from 0 in the open to 1 deep in a crack.
    ///
    /// The mesh hides it, and so do any `others`, such as the ground.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::measure_occlusion"]
    pub struct MeasureOcclusion {
        /// The name under which it is stored.
        attribute: String = "occlusion".to_owned(),
        /// How far away something can be and still hide it.
        reach: f32 = 1.0 => Bounds::POSITIVE,
        /// The rays from each vertex.
        rays: u32 = 48 => Bounds::between(1.0, 4096.0),
    }
}

impl KilnNode for MeasureOcclusion {
    type Output = Geometry;
    const NAME: &'static str = "MeasureOcclusion";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::many::<Geometry>("others")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let others: Geometry =
            Geometry::join_within(cx.many("others"), cx.job().limits())?.realized(cx.job().limits())?;
        measured(cx, &self.attribute, Domain::Vertex, |mesh| {
            measure::occlusion(mesh, &PolyMesh::join(&[mesh.clone(), others.mesh]), self.reach, self.rays, cx.job())
        })
    }
}

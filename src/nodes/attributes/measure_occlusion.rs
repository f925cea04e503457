use bevy::ecs::component::Component;

use crate::mesh::{Domain, PolyMesh};
use crate::nodes::attributes::measured;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, measure, parameters};

parameters! {
    /// Stores how much of the sky is hidden from each vertex, from 0 in the open to 1 deep in a crack.
    ///
    /// The mesh hides it, and so do any `others`, such as the ground.
    #[derive(Component)]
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

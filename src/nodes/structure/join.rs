use bevy::ecs::component::Component;

use crate::mesh::Topology;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Puts several meshes into one, each with its materials and selection. It does not merge or cut them.
    #[derive(Component)]
    pub struct Join {}
}

impl KilnNode for Join {
    type Output = Geometry;
    const NAME: &'static str = "Join";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let total = |count: fn(&Topology) -> usize| {
            cx.many::<Geometry>("meshes").map(|part| count(part.mesh.topology()) as u64).sum()
        };
        cx.job().limits().check_mesh(total(Topology::vertex_count), total(Topology::corner_count))?;
        Ok(Geometry::join(cx.many("meshes")))
    }
}

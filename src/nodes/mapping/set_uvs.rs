use bevy::ecs::component::Component;
use bevy::math::Vec2;

use crate::mesh::Domain;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Gives the corners of the selected faces their UVs by an expression, such as `@position.xz` or `@uv * 4`.
    #[derive(Component)]
    pub struct SetUvs {
        /// The UV of each corner.
        uv: Vec2 = Vec2::ZERO => Bounds::VARYING,
        /// The UV channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
    }
}

impl KilnNode for SetUvs {
    type Output = Geometry;
    const NAME: &'static str = "SetUvs";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let (values, mut mapped) = (cx.varying("uv", self.uv, mesh, Domain::Corner)?, mesh.clone());
            if mesh.selected_faces().next().is_some() {
                let uvs: &mut [Vec2] = mapped.uvs_mut(self.channel as usize);
                mesh.selected_faces()
                    .flat_map(|face| mesh.topology().corners(face))
                    .for_each(|corner| uvs[corner] = values.at(corner));
            }
            Ok(mapped)
        })
    }
}

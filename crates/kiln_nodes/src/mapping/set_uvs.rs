use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Gives the corners of the selected faces their UVs by an expression, such as `@position.xz` or `@uv * 4`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::mapping::set_uvs"]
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

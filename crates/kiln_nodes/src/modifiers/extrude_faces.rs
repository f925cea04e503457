use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::ExtrudeOptions;

parameters! {
    /// Extrudes each selected face on its own, for bevels, teeth, blades and window frames.
    ///
    /// It leaves the same selection and weight ramp as `Extrude`. Its result depends on the mesh's resolution. An
    /// expression is worked out for each face.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::extrude_faces"]
    pub struct ExtrudeFaces {
        /// The rows of quads in the walls.
        steps: u32 = 1 => Bounds::resolution(1),
        /// How far each face moves along its normal.
        offset: f32 = 0.0 => Bounds::VARYING,
        /// The share by which each face shrinks towards its centre. The sides of a face that would fold, such as a U,
        /// move inwards by that share of the way to where they meet.
        inset: f32 = 0.0 => Bounds::between(-100.0, 1.0).varying(),
        /// Whether shading runs smoothly from the faces into the walls.
        smooth: bool = false,
    }
}

impl KilnNode for ExtrudeFaces {
    type Output = Geometry;
    const NAME: &'static str = "ExtrudeFaces";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let distance = cx.varying("offset", self.offset, mesh, Domain::Face)?;
            let inset = Some(cx.varying("inset", self.inset, mesh, Domain::Face)?);
            modify::extrude(
                mesh,
                &ExtrudeOptions { steps: self.steps, distance, smooth: self.smooth, inset },
                cx.job().limits(),
            )
        })
    }
}

use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Mat3, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Scales, rotates and then moves the selection.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::transform"]
    pub struct Transform {
        /// How far it moves.
        translation: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// The angles in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// The factor along each axis. A part that is mirrored keeps facing outwards.
        scale: Vec3 = Vec3::ONE => Bounds::VARYING,
    }
}

impl KilnNode for Transform {
    type Output = Geometry;
    const NAME: &'static str = "Transform";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let linear: Mat3 = math::euler_rotation(self.rotation) * Mat3::from_diagonal(self.scale);
        cx.transform(Some(Affine3A::from_mat3_translation(linear, self.translation)), |mesh| {
            let field = |name: &str, value: Vec3| cx.varying(name, value, mesh, Domain::Vertex);
            let (scale, rotation) = (field("scale", self.scale)?, field("rotation", self.rotation)?);
            Ok(modify::transform(mesh, [Vec3::ZERO.into(), scale, rotation, field("translation", self.translation)?]))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            step.field("scale", &cx.driven("scale", self.scale))?;
            step.field("rotation", &cx.driven("rotation", self.rotation))?;
            step.field("offset", &cx.driven("translation", self.translation))?;
            step.constant("pivot", &[0.0; 3]);
            step.scale().and_then(|()| step.turn()).and_then(|()| step.translate())
        })
    }
}

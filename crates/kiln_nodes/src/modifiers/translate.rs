use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Moves the selection.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::translate"]
    pub struct Translate {
        /// How far a vertex of weight 1 moves.
        offset: Vec3 = Vec3::ZERO => Bounds::VARYING,
    }
}

impl KilnNode for Translate {
    type Output = Geometry;
    const NAME: &'static str = "Translate";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.transform(Some(Affine3A::from_translation(self.offset)), |mesh| {
            Ok(modify::translate(mesh, cx.varying("offset", self.offset, mesh, Domain::Vertex)?))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            step.field("offset", &cx.driven("offset", self.offset))?;
            step.translate()
        })
    }
}

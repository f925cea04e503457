use bevy_ecs::component::Component;
use bevy_math::{Mat3, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::varying::Varying;
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};
use kiln_model::modify;

use crate::pivot;

parameters! {
    /// Scales the selection. Over a fall-off or a weight ramp, this is a taper.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::scale"]
    pub struct Scale {
        /// The factor along each axis. A part that is mirrored keeps facing outwards.
        factor: Vec3 = Vec3::ONE => Bounds::VARYING,
        /// The point that stays in place.
        center: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// Whether `center` is measured from the middle of the selection.
        relative: bool = false,
    }
}

impl KilnNode for Scale {
    type Output = Geometry;
    const NAME: &'static str = "Scale";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Unchanged;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.transform((!self.relative).then(|| math::about(self.center, Mat3::from_diagonal(self.factor))), |mesh| {
            let center: Varying<Vec3> =
                pivot(mesh, cx.varying("center", self.center, mesh, Domain::Vertex)?, self.relative);
            let factor: Varying<Vec3> = cx.varying("factor", self.factor, mesh, Domain::Vertex)?;
            Ok(modify::transform(mesh, [center, factor, Vec3::ZERO.into(), Vec3::ZERO.into()]))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            step.field("scale", &cx.driven("factor", self.factor))?;
            step.pivot(&cx.driven("center", self.center), self.relative)?;
            step.scale()
        })
    }
}

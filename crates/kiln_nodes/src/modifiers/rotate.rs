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

use crate::{direction, pivot};

parameters! {
    /// Turns the selection about an axis. Over a fall-off or a weight ramp, this is a twist.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::rotate"]
    pub struct Rotate {
        /// How far a vertex of weight 1 turns, in degrees. It may pass 360.
        angle: f32 = 0.0 => Bounds::VARYING,
        /// The direction of the axis. A positive angle is anticlockwise, seen from its tip.
        axis: Vec3 = Vec3::Y => Bounds::VARYING,
        /// A point on the axis.
        center: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// Whether `center` is measured from the middle of the selection.
        relative: bool = false,
    }
}

impl KilnNode for Rotate {
    type Output = Geometry;
    const NAME: &'static str = "Rotate";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Unchanged;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let turn = |axis: Vec3| math::about(self.center, Mat3::from_quat(math::axis_rotation(axis, self.angle)));
        cx.transform(direction("axis", self.axis).ok().filter(|_| !self.relative).map(turn), |mesh| {
            let axis: Varying<Vec3> = match cx.varying("axis", self.axis, mesh, Domain::Vertex)? {
                axis if axis.uniform().is_some() => direction("axis", self.axis)?.into(),
                each => each.map(|own: Vec3| direction("axis", own).unwrap_or(Vec3::ZERO)),
            };
            let center: Varying<Vec3> =
                pivot(mesh, cx.varying("center", self.center, mesh, Domain::Vertex)?, self.relative);
            Ok(modify::rotate(mesh, &center, &axis, &cx.varying("angle", self.angle, mesh, Domain::Vertex)?))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            step.field("angle", &cx.driven("angle", self.angle))?;
            step.field("axis", &cx.driven("axis", self.axis))?;
            step.pivot(&cx.driven("center", self.center), self.relative)?;
            step.rotate()
        })
    }
}

use bevy_ecs::component::Component;
use bevy_math::{Mat3, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

use crate::direction;

parameters! {
    /// Repeats the whole mesh, and any paths and points, around an axis. All of it is then selected.
    ///
    /// On faces and paths, `@copy` counts the copies from 0. `@id` also differs between copies within those.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::radial_array"]
    pub struct RadialArray {
        /// How many there are in all.
        count: u32 = 6,
        /// The degrees from the first to the last. With 360, they are spread evenly all round.
        angle: f32 = 360.0 => Bounds::between(-360.0, 360.0),
        /// The direction of the axis. A positive angle is anticlockwise, seen from its tip.
        axis: Vec3 = Vec3::Y,
        /// A point on the axis.
        center: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for RadialArray {
    type Output = Geometry;
    const NAME: &'static str = "RadialArray";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let axis: Vec3 = direction("axis", self.axis)?;
        let gaps: f32 = (self.count as f32 - f32::from(self.angle.abs() < 360.0)).max(1.0);
        let place =
            |copy: f32| math::about(self.center, Mat3::from_quat(math::axis_rotation(axis, self.angle * copy / gaps)));
        cx.input::<Geometry>("mesh")?.repeated(self.count, place, cx.job().limits())
    }
}

use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::Frame;

parameters! {
    /// Fits the selection into a box, wherever it was and however large.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::stretch"]
    pub struct Stretch {
        /// The centre of the box.
        center: Vec3 = Vec3::ZERO,
        /// The width, height and depth of the box.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// The rotation of the box, in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for Stretch {
    type Output = Geometry;
    const NAME: &'static str = "Stretch";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.deform(|mesh| {
            Ok(modify::stretch(mesh, Frame { center: self.center, size: self.size, rotation: self.rotation }))
        })
    }
}

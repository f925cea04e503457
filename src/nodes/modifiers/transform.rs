use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::mesh::Domain;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Scales, rotates and then moves the selection.
    #[derive(Component)]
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

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.deform(|mesh| {
            let field = |name: &str, value: Vec3| cx.varying(name, value, mesh, Domain::Vertex);
            let (scale, rotation) = (field("scale", self.scale)?, field("rotation", self.rotation)?);
            Ok(modify::transform(mesh, [Vec3::ZERO.into(), scale, rotation, field("translation", self.translation)?]))
        })
    }
}

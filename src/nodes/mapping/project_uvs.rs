use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::modify::{self, Frame, Projection};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Gives the selected faces UVs by projecting a texture from a shape in a box. Two channels reach the GPU.
    #[derive(Component)]
    pub struct ProjectUvs {
        /// The shape.
        projection: Projection = Projection::Planar,
        /// The UV channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
        /// Whether the box is fitted around the selection, in place of `center` and `size`.
        fit: bool = true,
        /// The centre of the box.
        center: Vec3 = Vec3::ZERO,
        /// The width, height and depth of the box.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// The rotation of the box, in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for ProjectUvs {
    type Output = Geometry;
    const NAME: &'static str = "ProjectUvs";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let frame: Frame = if self.fit {
                Frame::around_selection(mesh, self.rotation)
            } else {
                Frame { center: self.center, size: self.size, rotation: self.rotation }
            };
            Ok(modify::project_uvs(mesh, self.channel as usize, self.projection, frame))
        })
    }
}

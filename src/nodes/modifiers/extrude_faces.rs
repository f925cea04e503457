use bevy::ecs::component::Component;

use crate::modify::{self, ExtrudeOptions};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Extrudes each selected face on its own, for bevels, teeth, blades and window frames.
    ///
    /// It leaves the same selection and weight ramp as `Extrude`. Its result depends on the mesh's resolution.
    #[derive(Component)]
    pub struct ExtrudeFaces {
        /// The rows of quads in the walls.
        steps: u32 = 1 => Bounds::resolution(1),
        /// How far each face moves along its normal.
        offset: f32 = 0.0,
        /// The share by which each face shrinks towards its centre. The sides of a face that would fold, such as a U,
        /// move inwards by that share of the way to where they meet.
        inset: f32 = 0.0 => Bounds::between(-100.0, 1.0),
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
        let options =
            ExtrudeOptions { steps: self.steps, distance: self.offset, smooth: self.smooth, inset: Some(self.inset) };
        cx.modify(|mesh| modify::extrude(mesh, &options, cx.job().limits()))
    }
}

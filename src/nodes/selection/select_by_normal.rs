use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::nodes::direction;
use crate::select::{self, Element, Operation};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Selects the faces that point in some direction.
    #[derive(Component)]
    pub struct SelectByNormal {
        /// The direction.
        direction: Vec3 = Vec3::Y,
        /// How far a face may point away from it, in degrees.
        angle: f32 = 45.0 => Bounds::between(0.0, 180.0),
        /// How it changes the selection so far.
        op: Operation = Operation::Set,
    }
}

impl KilnNode for SelectByNormal {
    type Output = Geometry;
    const NAME: &'static str = "SelectByNormal";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let direction: Vec3 = direction("direction", self.direction)?;
        cx.select(|mesh| select::combine(mesh, &select::by_normal(mesh, direction, self.angle), self.op, Element::Face))
    }
}

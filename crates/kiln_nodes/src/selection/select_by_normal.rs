use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::{Element, Operation};

use crate::direction;

parameters! {
    /// Selects the faces that point in some direction.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_by_normal"]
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

use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::mesh::Domain;
use crate::nodes::direction;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Curves the selection along an arc. What lies before the arc stays, and what lies past it runs straight on.
    #[derive(Component)]
    pub struct Bend {
        /// How far the arc turns, in degrees.
        angle: f32 = 0.0 => Bounds::VARYING,
        /// Where the arc starts.
        start: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// The length of the arc.
        length: f32 = 1.0 => Bounds::POSITIVE.varying(),
        /// The direction in which it starts.
        along: Vec3 = Vec3::Y,
        /// The side to which it turns.
        toward: Vec3 = Vec3::X,
    }
}

impl KilnNode for Bend {
    type Output = Geometry;
    const NAME: &'static str = "Bend";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let along: Vec3 = direction("along", self.along)?;
        let aside: Vec3 = direction("toward", self.toward)?.reject_from_normalized(along);
        if aside.length() < 1e-4 {
            return Err(NodeError::parameter("toward", "must not be parallel to `along`"));
        }
        cx.deform(|mesh| {
            let number = |name: &str, value: f32| cx.varying(name, value, mesh, Domain::Vertex);
            let (start, sides) = (cx.varying("start", self.start, mesh, Domain::Vertex)?, [along, aside.normalize()]);
            Ok(modify::bend(mesh, &start, sides, &number("length", self.length)?, &number("angle", self.angle)?))
        })
    }
}

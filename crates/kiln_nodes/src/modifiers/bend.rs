use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, KilnNode, Port};
use kiln_model::modify;

use crate::direction;

parameters! {
    /// Curves the selection along an arc. What lies before the arc stays, and what lies past it runs straight on.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::bend"]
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
        let sides: [Vec3; 2] = self.sides()?;
        cx.deform(|mesh| {
            let number = |name: &str, value: f32| cx.varying(name, value, mesh, Domain::Vertex);
            let start = cx.varying("start", self.start, mesh, Domain::Vertex)?;
            Ok(modify::bend(mesh, &start, sides, &number("length", self.length)?, &number("angle", self.angle)?))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        let [along, toward] = self.sides()?;
        cx.deform_in_shader(|step: &mut Step| {
            step.constant("along", &along.to_array());
            step.constant("toward", &toward.to_array());
            step.field("angle", &cx.driven("angle", self.angle))?;
            step.field("start", &cx.driven("start", self.start))?;
            step.field("length", &cx.driven("length", self.length))?;
            step.bend()
        })
    }
}

impl Bend {
    /// The unit vectors along the arc and towards its middle.
    fn sides(&self) -> Result<[Vec3; 2], NodeError> {
        let along: Vec3 = direction("along", self.along)?;
        let aside: Vec3 = direction("toward", self.toward)?.reject_from_normalized(along);
        if aside.length() < 1e-4 {
            return Err(NodeError::parameter("toward", "must not be parallel to `along`"));
        }
        Ok([along, aside.normalize()])
    }
}

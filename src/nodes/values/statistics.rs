use bevy::ecs::component::Component;

use crate::mesh::Domain;
use crate::{Bounds, Context, Geometry, KilnNode, Measures, NodeError, Port, parameters};

parameters! {
    /// The size of a mesh's selection, for expressions to use as `name.size.y`. Copies are only counted.
    ///
    /// It has `min`, `max`, `center` and `size`; `area` and `volume`; the numbers of `vertices`, `faces`, `parts` and
    /// `copies`; and the `least`, `greatest` and `mean` of `value`.
    #[derive(Component)]
    pub struct Statistics {
        /// Anything to be measured at the vertices, such as `@slope`.
        value: f32 = 0.0 => Bounds::VARYING,
    }
}

impl KilnNode for Statistics {
    type Output = Measures;
    const NAME: &'static str = "Statistics";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Measures, NodeError> {
        let geometry: &Geometry = cx.input("mesh")?;
        Ok(Measures::of(geometry, &cx.varying("value", self.value, &geometry.mesh, Domain::Vertex)?))
    }
}

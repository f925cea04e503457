use bevy::ecs::component::Component;

use crate::mesh::{Attribute, Domain};
use crate::nodes::attributes::check_name;
use crate::varying::{Copies, MeshElements};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Stores a value on each selected element, for later expressions to read as `@name`, and for the game.
    ///
    /// What is not selected keeps what it had, or else 0.
    #[derive(Component)]
    pub struct StoreAttribute {
        /// Its name. `uv`, `uv1` and `color` are the mesh's own channels.
        attribute: String = "value".to_owned(),
        /// A number, or an expression of any type.
        value: f32 = 0.0 => Bounds::UNTYPED,
        /// The elements that get one each.
        on: Domain = Domain::Vertex,
    }
}

impl KilnNode for StoreAttribute {
    type Output = Geometry;
    const NAME: &'static str = "StoreAttribute";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        check_name(&self.attribute)?;
        let (mut geometry, value) = (cx.input::<Geometry>("mesh")?.clone(), cx.driven("value", self.value));
        if self.on == Domain::Point {
            if geometry.instances.is_empty() && !geometry.mesh.is_empty() {
                cx.job().warn("there are no points or copies to store it on");
            }
            for each in &mut geometry.instances {
                let values: Attribute = value
                    .as_attribute(self.on, &Copies { transforms: &each.transforms, attributes: &each.attributes })?;
                each.set_attribute(&self.attribute, values);
            }
        } else if !geometry.mesh.is_empty() {
            let elements = MeshElements::selected(&geometry.mesh, self.on);
            let stored: Attribute = elements.over_old(&self.attribute, &value.as_attribute(self.on, &elements)?);
            geometry.mesh.set_attribute(&self.attribute, stored);
        }
        Ok(geometry)
    }
}

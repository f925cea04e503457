use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Attribute, Domain};
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_core::varying::{Copies, MeshElements};
use kiln_graph::{Context, Intake, KilnNode, Port};

use crate::attributes::check_name;

parameters! {
    /// Stores a value on each selected element, for later expressions to read as `@name`, and for the game.
    ///
    /// What is not selected keeps what it had, or else 0.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::store_attribute"]
    pub struct StoreAttribute {
        /// Its name. `uv`, `uv1` and `color` are the mesh's own channels.
        attribute: String = "value".to_owned(),
        /// A number, or an expression of any type.
        value: f32 = 0.0 => Bounds::UNTYPED,
        /// The elements that get one each. Points, and those of paths, count as vertices too.
        on: Domain = Domain::Vertex,
    }
}

impl KilnNode for StoreAttribute {
    type Output = Geometry;
    const NAME: &'static str = "StoreAttribute";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        check_name(&self.attribute)?;
        let (mut geometry, value) = (cx.input::<Geometry>("mesh")?.clone(), cx.driven("value", self.value));
        if self.on != Domain::Point {
            geometry = geometry.with_placed_realized(cx.job().limits())?;
        }
        if matches!(self.on, Domain::Point | Domain::Vertex) && geometry.has_guides() {
            let knots: Vec<Points> =
                geometry.paths.iter().map(Points::of_knots).chain([geometry.points.clone()]).collect();
            let mut values = knots.iter().map(|own: &Points| value.as_attribute(Domain::Point, &own.elements()));
            for (path, own) in geometry.paths.iter_mut().zip(&mut values) {
                path.set_attribute(&self.attribute, own?);
            }
            values.try_for_each(|own| own.map(|own: Attribute| geometry.points.set_attribute(&self.attribute, own)))?;
        }
        if self.on == Domain::Point {
            if geometry.instances.is_empty() && !geometry.has_guides() && !geometry.mesh.is_empty() {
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

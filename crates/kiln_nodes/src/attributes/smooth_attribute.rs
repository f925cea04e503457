use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Attribute, PolyMesh};
use kiln_core::varying::MeshElements;
use kiln_core::{parameters, varying};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;

use crate::attributes::check_name;

parameters! {
    /// Blurs an attribute over the selected surface. The result is the same at any resolution.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::smooth_attribute"]
    pub struct SmoothAttribute {
        /// Its name.
        attribute: String = "color".to_owned(),
        /// About how far values spread.
        radius: f32 = 0.1 => Bounds::POSITIVE,
    }
}

impl KilnNode for SmoothAttribute {
    type Output = Geometry;
    const NAME: &'static str = "SmoothAttribute";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        check_name(&self.attribute)?;
        cx.modify(|mesh| {
            let mut smooth: PolyMesh = mesh.clone();
            match mesh.attributes().get(&self.attribute) {
                Some(old) => {
                    let new: Attribute = measure::smooth_attribute(mesh, old, self.radius, cx.job())?;
                    smooth.set_attribute(
                        &self.attribute,
                        MeshElements::selected(mesh, old.domain()).over_old(&self.attribute, &new),
                    );
                }
                // A mesh with no colours is white all over.
                None if mesh.is_empty() || self.attribute == "color" => {}
                None => return Err(NodeError::input(varying::unknown(&self.attribute, mesh.attributes(), &[]))),
            }
            Ok(smooth)
        })
    }
}

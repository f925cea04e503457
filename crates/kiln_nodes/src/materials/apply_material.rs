use std::sync::Arc;

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::texture::Surface;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};

parameters! {
    /// Gives the selected faces, and any placed copies, a material. One mesh can carry several.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::apply_material"]
    pub struct ApplyMaterial {}
}

impl KilnNode for ApplyMaterial {
    type Output = Geometry;
    const NAME: &'static str = "ApplyMaterial";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Arc<Surface>>("material")];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut geometry: Geometry = cx.faces()?.clone();
        cx.warn_of_idleness(&geometry);
        geometry.apply_material(cx.input("material")?);
        Ok(geometry)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        let material: &Arc<Surface> = cx.input("material")?;
        cx.edit_moving(|geometry: &mut Geometry| geometry.apply_material(material))
    }
}

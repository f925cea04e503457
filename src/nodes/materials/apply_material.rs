use std::sync::Arc;

use bevy::ecs::component::Component;

use crate::graph::Clocked;
use crate::texture::Surface;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Gives the selected faces a material. One mesh can carry several.
    #[derive(Component)]
    pub struct ApplyMaterial {}
}

impl KilnNode for ApplyMaterial {
    type Output = Geometry;
    const NAME: &'static str = "ApplyMaterial";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Arc<Surface>>("material")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut geometry: Geometry = cx.input::<Geometry>("mesh")?.clone();
        geometry.apply_material(cx.input("material")?);
        Ok(geometry)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        let material: &Arc<Surface> = cx.input("material")?;
        cx.edit_moving(|geometry: &mut Geometry| geometry.apply_material(material))
    }
}

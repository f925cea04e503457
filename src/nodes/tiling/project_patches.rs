use bevy::ecs::component::Component;

use crate::patches;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Puts the patches of a tiling onto the mesh that it was made from, which keeps its exact shape and
    /// silhouette.
    ///
    /// The faces are cut along the edges of the patches.
    #[derive(Component)]
    pub struct ProjectPatches {}
}

impl KilnNode for ProjectPatches {
    type Output = Geometry;
    const NAME: &'static str = "ProjectPatches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("tiling")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let tiling: &Geometry = cx.input("tiling")?;
        let mut geometry: Geometry = cx.modify(|mesh| patches::project(mesh, &tiling.mesh, cx.job()))?;
        if let Some(tiled) = tiling.materials.iter().flatten().next() {
            geometry.edit_materials(|own| {
                (own.color_map, own.normal_map) = (tiled.color_map.clone(), tiled.normal_map.clone())
            });
        }
        Ok(geometry)
    }
}

use std::sync::Arc;

use bevy::ecs::component::Component;

use crate::patches::{self, PatchSet};
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Gives each triangle a random patch in a random rotation.
    ///
    /// It writes the first UV channel, and makes the patches the colour map of every material on the mesh.
    #[derive(Component)]
    pub struct TilePatches {
        /// Picks the patches and rotations.
        seed: u32 = 0,
    }
}

impl KilnNode for TilePatches {
    type Output = Geometry;
    const NAME: &'static str = "TilePatches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<PatchSet>("patches")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let set: &PatchSet = cx.input("patches")?;
        let mut geometry: Geometry = cx.modify(|mesh| Ok(patches::tile(mesh, set, self.seed)))?;
        geometry.materials.resize(geometry.slot_count(), None);
        for material in &mut geometry.materials {
            Arc::make_mut(material.get_or_insert_default()).color_map = Some(set.image.clone());
        }
        Ok(geometry)
    }
}

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::PatchSet;

parameters! {
    /// Gives each selected triangle a random patch in a random rotation, such that every shared edge matches.
    ///
    /// It writes the first UV channel, and gives the set's maps to every material on the
    /// mesh. Triangles that are not selected keep the patches that they have.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::tile_patches"]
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
        let mut geometry: Geometry = cx.modify(|mesh| patches::tile(mesh, set, self.seed, cx.job()))?;
        if geometry.mesh.selected_faces().next().is_some() {
            geometry.edit_materials(|material| set.apply_to(material));
        }
        Ok(geometry)
    }
}

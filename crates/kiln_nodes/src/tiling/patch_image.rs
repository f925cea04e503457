use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_core::texture::Texture;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::PatchSet;

parameters! {
    /// Lays a set of patches out as the strip that `PatchStrip` reads.
    ///
    /// For `n` patches, give the image a width of `(n + 1) / 1.732` times its height.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::patch_image"]
    pub struct PatchImage {}
}

impl KilnNode for PatchImage {
    type Output = Texture;
    const NAME: &'static str = "PatchImage";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::required::<PatchSet>("patches")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let set: &PatchSet = cx.input("patches")?;
        if set.corner_types() > 1 {
            cx.job().warn("`PatchStrip` knows no `corner_types`, so this set would have seams when it is read back");
        }
        Ok(patches::to_strip(set.clone()))
    }
}

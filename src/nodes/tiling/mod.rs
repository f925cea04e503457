//! Nodes that retile a surface and cover it with patches.

mod patch_strip;
mod patches;
mod retile;
mod tile_patches;

built_in! {
    patch_strip::PatchStrip,
    patches::Patches,
    retile::Retile,
    tile_patches::TilePatches,
}

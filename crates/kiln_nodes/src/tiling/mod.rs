//! Nodes that retile a surface and cover it with patches.

mod attach;
mod follow;
mod mesh_patches;
mod numbered_patches;
mod paint_patches;
mod patch_image;
mod patch_strip;
mod patches;
mod project_patches;
mod random_vertex_colors;
mod retile;
mod tile_patches;

built_in! {
    attach::Attach,
    follow::Follow,
    mesh_patches::MeshPatches,
    numbered_patches::NumberedPatches,
    paint_patches::PaintPatches,
    patch_image::PatchImage,
    patch_strip::PatchStrip,
    patches::Patches,
    project_patches::ProjectPatches,
    random_vertex_colors::RandomVertexColors,
    retile::Retile,
    tile_patches::TilePatches,
}

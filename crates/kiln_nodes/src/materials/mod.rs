//! Nodes that make and apply materials.

mod apply_material;
mod bake;
mod cloud_material;
mod material;
mod outline;
mod show_selection;
mod toon;
mod vapour;

built_in! {
    apply_material::ApplyMaterial,
    bake::Bake,
    cloud_material::CloudMaterial,
    material::Material,
    outline::Outline,
    show_selection::ShowSelection,
    toon::Toon,
    vapour::Vapour,
}

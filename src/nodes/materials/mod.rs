//! Nodes that make and apply materials.

mod apply_material;
mod material;
mod outline;
mod toon;

built_in! {
    apply_material::ApplyMaterial,
    material::Material,
    outline::Outline,
    toon::Toon,
}

//! Nodes that make and apply materials.

mod apply_material;
mod material;

built_in! {
    apply_material::ApplyMaterial,
    material::Material,
}

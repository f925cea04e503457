//! Nodes that choose what the next modifiers act on.

mod grow_selection;
mod invert_selection;
mod select;
mod select_all;
mod select_by_material;
mod select_by_normal;
mod select_by_texture;
mod select_none;
mod select_where;
mod shrink_selection;

built_in! {
    grow_selection::GrowSelection,
    invert_selection::InvertSelection,
    select::Select,
    select_all::SelectAll,
    select_by_material::SelectByMaterial,
    select_by_normal::SelectByNormal,
    select_by_texture::SelectByTexture,
    select_none::SelectNone,
    select_where::SelectWhere,
    shrink_selection::ShrinkSelection,
}

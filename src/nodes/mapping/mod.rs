//! Nodes that paint UVs and colours.

mod project_uvs;
mod set_uvs;
mod vertex_color;

built_in! {
    project_uvs::ProjectUvs,
    set_uvs::SetUvs,
    vertex_color::VertexColor,
}

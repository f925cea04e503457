//! Nodes that paint UVs and colours.

mod project_uvs;
mod vertex_color;

built_in! {
    project_uvs::ProjectUvs,
    vertex_color::VertexColor,
}

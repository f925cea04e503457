//! Nodes that paint UVs and colours.

mod project_uvs;
mod set_uvs;
mod unwrap;
mod vertex_color;

built_in! {
    project_uvs::ProjectUvs,
    set_uvs::SetUvs,
    unwrap::Unwrap,
    vertex_color::VertexColor,
}

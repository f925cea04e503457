//! Nodes that change a mesh.

mod bend;
mod copy;
mod delete;
mod detach;
mod displace;
mod expand;
mod extrude;
mod extrude_faces;
mod flip_normals;
mod lattice;
mod merge_vertices;
mod mirror;
mod plug_holes;
mod rotate;
mod scale;
mod scatter;
mod smooth;
mod smooth_by_angle;
mod smooth_group;
mod stretch;
mod subdivide;
mod transform;
mod translate;
mod triangulate;

built_in! {
    bend::Bend,
    copy::Copy,
    delete::Delete,
    detach::Detach,
    displace::Displace,
    expand::Expand,
    extrude::Extrude,
    extrude_faces::ExtrudeFaces,
    flip_normals::FlipNormals,
    lattice::Lattice,
    merge_vertices::MergeVertices,
    mirror::Mirror,
    plug_holes::PlugHoles,
    rotate::Rotate,
    scale::Scale,
    scatter::Scatter,
    smooth::Smooth,
    smooth_by_angle::SmoothByAngle,
    smooth_group::SmoothGroup,
    stretch::Stretch,
    subdivide::Subdivide,
    transform::Transform,
    translate::Translate,
    triangulate::Triangulate,
}

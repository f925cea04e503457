//! Nodes that change a mesh.

mod displace;
mod extrude;
mod rotate;
mod translate;

built_in! {
    displace::Displace,
    extrude::Extrude,
    rotate::Rotate,
    translate::Translate,
}

//! Nodes that combine, round, thicken and simplify solids.

mod bevel;
mod boolean;
mod convex_hull;
mod decimate;
mod fuse;
mod inset;
mod thicken;

built_in! {
    bevel::Bevel,
    boolean::Boolean,
    convex_hull::ConvexHull,
    decimate::Decimate,
    fuse::Fuse,
    inset::Inset,
    thicken::Thicken,
}

#[cfg(not(feature = "solids"))]
fn missing_feature() -> kiln_core::base::NodeError {
    kiln_core::base::NodeError::input("this node needs the `solids` feature of bevy_kiln")
}

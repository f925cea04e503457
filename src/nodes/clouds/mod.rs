//! Nodes that grow clouds.

mod cloud;

built_in! {
    cloud::Cloud,
}

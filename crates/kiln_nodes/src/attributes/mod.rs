//! Nodes that store, measure and show attributes.

mod measure_curvature;
mod measure_distance;
mod measure_occlusion;
mod measure_slope;
mod measure_thickness;
mod show_attribute;
mod smooth_attribute;
mod store_attribute;

use kiln_core::base::NodeError;
use kiln_core::expression::is_name;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Attribute, Domain, PolyMesh};
use kiln_core::varying;
use kiln_graph::Context;

built_in! {
    measure_curvature::MeasureCurvature,
    measure_distance::MeasureDistance,
    measure_occlusion::MeasureOcclusion,
    measure_slope::MeasureSlope,
    measure_thickness::MeasureThickness,
    show_attribute::ShowAttribute,
    smooth_attribute::SmoothAttribute,
    store_attribute::StoreAttribute,
}

/// Refuses a name that expressions could not read back.
fn check_name(name: &str) -> Result<(), NodeError> {
    let reason: &str = match name {
        "position" => "is built in; move vertices with `Translate`",
        "weight" => "is the selection; set it with `SelectWhere`",
        _ if varying::BUILT_IN.contains(&name) => "is built in",
        _ if !is_name(name) => "cannot be a name; use letters, digits and `_`, with no `@`",
        _ => return Ok(()),
    };
    Err(NodeError::parameter("attribute", format!("is {name:?}, which {reason}")))
}

/// The input mesh with a measure of each of its elements stored under a name.
fn measured(
    cx: &Context,
    name: &str,
    domain: Domain,
    measure: impl FnOnce(&PolyMesh) -> Result<Vec<f32>, NodeError>,
) -> Result<Geometry, NodeError> {
    check_name(name)?;
    cx.modify(|mesh| {
        let mut stored: PolyMesh = mesh.clone();
        stored.set_attribute(name, Attribute::new(domain, measure(mesh)?));
        Ok(stored)
    })
}

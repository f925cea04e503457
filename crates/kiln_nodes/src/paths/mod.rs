//! Nodes that make, change and use paths and points.

mod arc_path;
mod bend_along;
mod bezier_path;
mod border_paths;
mod connect_points;
mod fill;
mod helix_path;
mod keep_points;
mod level_under;
mod loft;
mod offset_path;
mod path;
mod place_copies;
mod point_grid;
mod points_along;
mod project;
mod rectangle_path;
mod resample_path;
mod reverse_path;
mod revolve;
mod round_corners;
mod split_path;
mod star_path;
mod sweep;
mod trim_path;

use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::path::Path as Curve;
use kiln_core::varying::Varying;
use kiln_graph::Context;

built_in! {
    arc_path::ArcPath,
    bend_along::BendAlong,
    bezier_path::BezierPath,
    border_paths::BorderPaths,
    connect_points::ConnectPoints,
    fill::Fill,
    helix_path::HelixPath,
    keep_points::KeepPoints,
    level_under::LevelUnder,
    loft::Loft,
    offset_path::OffsetPath,
    path::Path,
    place_copies::PlaceCopies,
    point_grid::PointGrid,
    points_along::PointsAlong,
    project::Project,
    rectangle_path::RectanglePath,
    resample_path::ResamplePath,
    reverse_path::ReversePath,
    revolve::Revolve,
    round_corners::RoundCorners,
    split_path::SplitPath,
    star_path::StarPath,
    sweep::Sweep,
    trim_path::TrimPath,
}

/// The input's geometry. It is warned of if it has something, but no path.
fn with_paths<'a>(cx: &Context<'a>) -> Result<&'a Geometry, NodeError> {
    let geometry: &Geometry = cx.input("mesh")?;
    if geometry.paths.is_empty() && (!geometry.mesh.is_empty() || geometry.has_guides()) {
        cx.job().warn("it acts on paths, and there are none; `BorderPaths` gives those of a mesh");
    }
    Ok(geometry)
}

/// The input with each path replaced by what `change` makes of it and its number.
fn change_paths<P: IntoIterator<Item = Curve>>(
    cx: &Context,
    change: impl Fn(usize, &Curve) -> Result<P, NodeError>,
) -> Result<Geometry, NodeError> {
    let (geometry, mut paths, mut knots) = (with_paths(cx)?, Vec::new(), 0);
    for (index, path) in geometry.paths.iter().enumerate() {
        cx.job().checkpoint(index as f32 / geometry.paths.len() as f32)?;
        paths.extend(change(index, path)?.into_iter().inspect(|own: &Curve| knots += own.points().len() as u64));
        cx.job().limits().check_mesh(knots, 0)?;
    }
    Ok(Geometry { paths, ..geometry.clone() })
}

/// A field that an expression may give a value for each path, as at its start.
fn for_each_path(cx: &Context, field: &str, value: f32) -> Result<Varying<f32>, NodeError> {
    let (driven, paths) = (cx.driven(field, value), &cx.input::<Geometry>("mesh")?.paths);
    if driven.varies() { driven.on(&kiln_core::path::Points::of_starts(paths).elements()) } else { Ok(value.into()) }
}

//! A surface through several paths.

use bevy::math::Vec3;

use super::Path;
use super::matching::Matching;
use super::skin::{Run, Skin, filled_by_row};
use super::stations::{Station, Tolerance};
use crate::base::{Limits, NodeError};
use crate::mesh::{PolyMesh, Selection};

/// Shares of a length that are closer than this get one column.
const SAME_SHARE: f64 = 1e-5;

/// The surface through `sections` in order, with `steps` rows of quads from each to the next.
///
/// Every section's corners are kept.
pub(crate) fn loft(
    sections: &[Path],
    tolerance: Tolerance,
    steps: u32,
    is_smooth: bool,
    has_caps: bool,
    limits: &Limits,
) -> Result<PolyMesh, NodeError> {
    let is_closed: bool = sections.iter().any(Path::is_closed);
    if let Some(odd) = sections.iter().position(|own: &Path| own.is_closed != is_closed || own.span_count() == 0) {
        let fault: &str = if sections[odd].span_count() == 0 {
            "has no length; make it small instead"
        } else {
            "is open, and others are closed"
        };
        return Err(NodeError::input(format!("path {odd} of the loft {fault}")));
    } else if sections.len() < 2 {
        return Err(NodeError::input("a loft needs two or more paths; `Join` them first"));
    }
    let matching = Matching::new(sections, limits)?;
    let mut columns: Vec<(f64, bool)> = Vec::new();
    for (index, section) in matching.sections.iter().enumerate() {
        let column = |own: Station| (matching.share(index, own.distance), Run::is_crease(own.before, own.after));
        columns.extend(section.stations(tolerance, limits)?.into_iter().map(column));
        limits.check_mesh(columns.len() as u64, 0)?;
    }
    columns.sort_by(|a, b| a.0.total_cmp(&b.0));
    columns.dedup_by(|later, kept| (later.0 - kept.0 < SAME_SHARE).then(|| kept.1 |= later.1).is_some());
    columns.retain(|&(share, _)| !is_closed || share < 1.0 - SAME_SHARE);
    let (steps, rings) = (steps as usize, (sections.len() - 1).saturating_mul(steps as usize).saturating_add(1));
    let vertices: u64 = (rings as u64).saturating_mul(columns.len() as u64);
    limits.check_mesh(vertices, vertices.saturating_mul(4))?;

    let at = |section: usize, column: usize| matching.position(section, columns[column].0);
    let given: Vec<Vec3> = filled_by_row(sections.len(), columns.len(), at);
    let positions: Vec<Vec3> = filled_by_row(rings, columns.len(), |ring: usize, column: usize| {
        let (span, last) = ((ring / steps).min(sections.len() - 2), sections.len() - 1);
        let (t, point) =
            ((ring - span * steps) as f32 / steps as f32, |section: usize| given[section * columns.len() + column]);
        let chord: Vec3 = point(span + 1) - point(span);
        let slope = |own: usize| {
            (point((own + 1).min(last)) - point(own.saturating_sub(1)))
                / if own.is_multiple_of(last) { 1.0 } else { 2.0 }
        };
        let bow: Vec3 = (slope(span) - chord) * (1.0 - t) - (slope(span + 1) - chord) * t;
        point(span).lerp(point(span + 1), t) + if is_smooth { bow * (t * (1.0 - t)) } else { Vec3::ZERO }
    });

    let girth: f32 = sections.iter().map(Path::length).sum::<f32>() / sections.len() as f32;
    let coordinates = columns.iter().map(|&(share, _)| share as f32 * girth).chain(is_closed.then_some(girth));
    let around =
        Run { coordinates: coordinates.collect(), creases: columns.iter().map(|&(_, is_crease)| is_crease).collect() };
    let along: Run = run_down(&positions, columns.len());
    let length: f32 = along.coordinates[rings - 1].max(f32::MIN_POSITIVE);
    let weights: Vec<f32> =
        filled_by_row(rings, columns.len(), |ring: usize, _| (along.coordinates[ring] / length).min(1.0));
    let mut mesh: PolyMesh = Skin { positions, around, along }.into_mesh(has_caps);
    mesh.set_selection(Selection::new(weights, vec![true; mesh.topology().face_count()]));
    Ok(mesh)
}

/// The mean distance of each ring from the first, and the rings at which the surface has a crease.
fn run_down(positions: &[Vec3], columns: usize) -> Run {
    let rings: usize = positions.len() / columns;
    let step =
        |ring: usize, column: usize| positions[(ring + 1) * columns + column] - positions[ring * columns + column];
    let mut run = Run { coordinates: vec![0.0], creases: vec![false; rings] };
    for ring in 0..rings - 1 {
        run.coordinates.push(
            run.coordinates[ring] + (0..columns).map(|own| step(ring, own).length()).sum::<f32>() / columns as f32,
        );
        let bends =
            |own: usize| Run::is_crease(step(ring - 1, own).normalize_or_zero(), step(ring, own).normalize_or_zero());
        run.creases[ring] = ring > 0 && (0..columns).any(bends);
    }
    run
}

//! A surface through several paths.

use bevy_math::Vec3;
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{Attributes, Domain, PolyMesh, Selection};
use kiln_core::path::{Path, Station, Tolerance};

use super::matching::Matching;
use super::skin::{Run, Skin, filled_by_row};
use super::tips;
use super::tips::Tip;

/// Shares of a length that are closer than this get one column.
const SAME_SHARE: f64 = 1e-5;

/// The surface through `sections` in order, with `steps` rows of quads from each to the next.
///
/// Every section's corners are kept, and its attributes blend into the next one's.
pub fn loft(
    sections: &[Path],
    tolerance: Tolerance,
    steps: u32,
    is_smooth: bool,
    has_caps: bool,
    limits: &Limits,
) -> Result<PolyMesh, NodeError> {
    if sections.len() < 2 {
        return Err(NodeError::input("a loft needs two or more paths; `Join` them first"));
    }
    let table = Table::new(sections, tolerance, limits)?;
    let (columns, last, steps): (usize, usize, usize) = (table.shares.len(), sections.len() - 1, steps as usize);
    let rings: usize = last.saturating_mul(steps).saturating_add(1);
    let vertices: u64 = (rings as u64).saturating_mul(columns as u64);
    limits.check_mesh(vertices, vertices.saturating_mul(4))?;

    // The section before a ring, and the share of the way to the next.
    let place = |ring: usize| {
        let span: usize = (ring / steps).min(last - 1);
        (span, (ring - span * steps) as f32 / steps as f32)
    };
    let given: Vec<Vec3> = table.positions();
    let positions: Vec<Vec3> = filled_by_row(rings, columns, |ring: usize, column: usize| {
        let ((span, t), point) = (place(ring), |section: usize| given[section * columns + column]);
        let chord: Vec3 = point(span + 1) - point(span);
        let slope = |own: usize| {
            (point((own + 1).min(last)) - point(own.saturating_sub(1)))
                / if own.is_multiple_of(last) { 1.0 } else { 2.0 }
        };
        let bow: Vec3 = (slope(span) - chord) * (1.0 - t) - (slope(span + 1) - chord) * t;
        point(span).lerp(point(span + 1), t) + if is_smooth { bow * (t * (1.0 - t)) } else { Vec3::ZERO }
    });

    let along: Run = run_down(&positions, columns);
    let length: f32 = along.coordinates[rings - 1].max(f32::MIN_POSITIVE);
    let weights: Vec<f32> = filled_by_row(rings, columns, |ring: usize, _| (along.coordinates[ring] / length).min(1.0));
    let mut mesh: PolyMesh = Skin { positions, around: table.around(), along }.into_mesh(has_caps);
    let terms = |vertex: usize| {
        let ((span, t), column) = (place(vertex / columns), vertex % columns);
        [(span * columns + column, 1.0 - t), ((span + 1) * columns + column, t)].into_iter()
    };
    for (name, values) in table.attributes().iter() {
        mesh.set_attribute(name, values.blended(Domain::Vertex, rings * columns, terms));
    }
    mesh.set_selection(Selection::new(weights, vec![true; mesh.topology().face_count()]));
    Ok(table.with_tips_closed(mesh))
}

/// The places that a loft runs through, with a row for each section and a column for each share.
struct Table {
    matching: Matching,
    /// For the sections that are only a point or an edge.
    tips: Vec<Option<Tip>>,
    shares: Vec<f64>,
    creases: Vec<bool>,
}

impl Table {
    fn new(sections: &[Path], tolerance: Tolerance, limits: &Limits) -> Result<Self, NodeError> {
        Matching::check_count(sections.len(), limits)?;
        let lines: Vec<Option<Path>> = tips::lines(sections, tolerance, limits)?;
        let matching = Matching::new(&tips::with_stand_ins(sections, &lines, limits)?);
        let (mut tips, mut columns): (Vec<Option<Tip>>, Vec<(f64, bool)>) = (Vec::new(), Vec::new());
        for (index, (section, line)) in matching.sections.iter().zip(lines).enumerate() {
            let stations: Vec<Station> = section.stations(tolerance, limits)?;
            let share = |own: &Station| matching.share(index, own.distance);
            columns.extend(stations.iter().map(|own: &Station| (share(own), Run::is_crease(own.before, own.after))));
            limits.check_mesh(columns.len() as u64, 0)?;
            let ring = || Vec::from_iter(stations.iter().map(|own: &Station| (share(own), own.position)));
            tips.push(line.map(|line: Path| Tip::new(line, &ring())));
        }
        for tip in [&tips[0], &tips[tips.len() - 1]].into_iter().flatten() {
            let given: Vec<f64> = merged(&columns).into_iter().map(|own| own.0).collect();
            columns.extend(tip.more_shares(&given, tolerance, limits)?.into_iter().map(|share: f64| (share, false)));
        }
        let is_closed: bool = matching.sections[0].is_closed;
        let (shares, creases) =
            merged(&columns).into_iter().filter(|own| !is_closed || own.0 < 1.0 - SAME_SHARE).unzip();
        Ok(Self { matching, tips, shares, creases })
    }

    fn path(&self, row: usize) -> &Path {
        self.tips[row].as_ref().map_or(&self.matching.sections[row], |tip: &Tip| &tip.line)
    }

    /// How far along its row's path a place is.
    fn distance(&self, row: usize, column: usize) -> f64 {
        let share: f64 = self.shares[column];
        self.tips[row].as_ref().map_or_else(|| self.matching.distance(row, share), |tip: &Tip| tip.distance(share))
    }

    fn positions(&self) -> Vec<Vec3> {
        let at = |row: usize, column: usize| self.path(row).station_at(self.distance(row, column)).position;
        filled_by_row(self.tips.len(), self.shares.len(), at)
    }

    fn attributes(&self) -> Attributes {
        let columns: usize = self.shares.len();
        let row =
            |row: usize| self.path(row).stored_at(&Vec::from_iter((0..columns).map(|own| self.distance(row, own))));
        let rows: Vec<Attributes> = (0..self.tips.len()).map(row).collect();
        Attributes::of_joined_points(&Vec::from_iter(rows.iter().map(|own: &Attributes| (own, columns))))
    }

    fn around(&self) -> Run {
        let sections: &[Path] = &self.matching.sections;
        let girth: f32 = sections.iter().map(Path::length).sum::<f32>() / sections.len() as f32;
        let coordinates = self.shares.iter().map(|&own: &f64| own as f32 * girth);
        Run {
            coordinates: coordinates.chain(sections[0].is_closed.then_some(girth)).collect(),
            creases: self.creases.clone(),
        }
    }

    /// Merges the vertices that meet in the first or the last ring. Each side keeps its shading, so a tip looks sharp.
    fn with_tips_closed(&self, mut mesh: PolyMesh) -> PolyMesh {
        let (count, columns): (usize, usize) = (mesh.positions().len(), self.shares.len());
        let ends: [(&Option<Tip>, usize); 2] = [(&self.tips[0], 0), (&self.tips[self.tips.len() - 1], count - columns)];
        if ends.iter().all(|own| own.0.is_none()) {
            return mesh;
        }
        let mut leaders: Vec<usize> = (0..count).collect();
        for (tip, first) in ends {
            let own = tip.iter().flat_map(|tip: &Tip| tip.leaders(&self.shares));
            leaders[first..].iter_mut().zip(own).for_each(|(leader, column)| *leader = first + column);
        }
        mesh.set_normals(mesh.corner_normals());
        mesh.merged(&leaders)
    }
}

/// Shares in order and without repeats, each with whether it is a crease.
fn merged(columns: &[(f64, bool)]) -> Vec<(f64, bool)> {
    let mut columns: Vec<(f64, bool)> = columns.to_vec();
    columns.sort_by(|a, b| a.0.total_cmp(&b.0));
    columns.dedup_by(|later, kept| (later.0 - kept.0 < SAME_SHARE).then(|| kept.1 |= later.1).is_some());
    columns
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

//! Sections of a loft that are only a point or an edge, as at a spire or a bow.

use bevy_math::{Affine3A, Vec3};
use kiln_core::base::{Limits, NodeError};
use kiln_core::path::{Knot, Path, Station, Tolerance};

/// What is smaller than this share of a section's size counts as nothing.
const SLACK: f32 = 1e-4;

/// So does a section that is shorter than this, even if none is larger.
const LEAST_LENGTH: f32 = 1e-5;

/// An open path can end closed ones as an edge if its ends are apart by this share of its length.
const LEAST_CHORD: f32 = 0.8;

/// Places that are closer than this share of an edge become one vertex.
const SAME_PLACE: f64 = 1e-3;

/// For each section that is a tip, its line from end to end. That of a point has no length.
pub(super) fn lines(sections: &[Path], tolerance: Tolerance, limits: &Limits) -> Result<Vec<Option<Path>>, NodeError> {
    let (mut lines, mut count): (Vec<Option<Path>>, u64) = (Vec::new(), 0);
    let reaches = sections.iter().flat_map(|own: &Path| own.points().map(|at: Vec3| at.distance(own.knots[0].point)));
    let widest: f32 = reaches.fold(0.0, f32::max);
    for section in sections {
        // Scaling by 0 can leave a trace of rounding.
        if section.length() <= LEAST_LENGTH.max(SLACK * widest) {
            lines.push(Some(Path::new(vec![section.knots[0].point.into()], false, &section.stored_at(&[0.0]))));
            continue;
        }
        let may_be_flat: bool = section.is_closed || section.chord().length() <= SLACK * section.length();
        let stations: Vec<Station> = section.stations(tolerance, limits)?;
        count += stations.len() as u64;
        limits.check_mesh(count, 0)?;
        lines.push(may_be_flat.then(|| flattened(section, &stations)).flatten());
    }
    let has_closed: bool = sections.iter().zip(&lines).any(|(own, line)| own.is_closed && line.is_none());
    for (index, (own, line)) in sections.iter().zip(&mut lines).enumerate() {
        if has_closed && !own.is_closed && line.is_none() {
            if ![0, sections.len() - 1].contains(&index) || own.chord().length() < LEAST_CHORD * own.length() {
                return Err(NodeError::input(format!(
                    "path {index} of the loft is open, and others are closed; only a fairly straight first or last one can be, as an edge"
                )));
            }
            *line = Some(own.clone());
        }
    }
    Ok(lines)
}

/// The line that a path runs up and down, if it has no width.
fn flattened(path: &Path, stations: &[Station]) -> Option<Path> {
    let farthest = |from: Vec3| {
        stations.iter().max_by(|a, b| a.position.distance_squared(from).total_cmp(&b.position.distance_squared(from)))
    };
    let start: &Station = farthest(path.knots[0].point)?;
    let end: &Station = farthest(start.position)?;
    let direction: Vec3 = (end.position - start.position).normalize_or_zero();
    let is_on_line = |own: Vec3| own.cross(direction).length() <= SLACK * start.position.distance(end.position);
    let handles = path.knots.iter().flat_map(|own: &Knot| [own.before, own.after]);
    path.points().map(|own: Vec3| own - start.position).chain(handles).all(is_on_line).then(|| {
        let knots: Vec<Knot> = vec![start.position.into(), end.position.into()];
        Path::new(knots, false, &path.stored_at(&[start.distance, end.distance]))
    })
}

/// The sections with each tip replaced by a copy of its neighbour, so that they can be matched as usual.
pub(super) fn with_stand_ins(
    sections: &[Path],
    lines: &[Option<Path>],
    limits: &Limits,
) -> Result<Vec<Path>, NodeError> {
    let center = |path: &Path| path.points().sum::<Vec3>() / path.points().len() as f32;
    let first: Option<usize> = lines.iter().position(Option::is_none);
    let mut model: &Path =
        &sections[first.ok_or_else(|| NodeError::input("every path of the loft is a point or has no width"))?];
    let (mut all, mut knots): (Vec<Path>, u64) = (Vec::new(), 0);
    for (index, (own, line)) in sections.iter().zip(lines).enumerate() {
        let Some(line) = line else {
            model = own;
            all.push(own.clone());
            continue;
        };
        knots += model.knots.len() as u64;
        limits.check_mesh(knots, 0)?;
        all.push(model.transformed(&Affine3A::from_translation(center(line) - center(model))));
        if all[index].span_count() < model.span_count() {
            return Err(NodeError::input(format!(
                "path {index} of the loft is too far out for the size of the others"
            )));
        }
    }
    Ok(all)
}

/// How a ring folds onto a line: it climbs one side, rests at the end, comes down the other side and rests again.
pub(super) struct Tip {
    pub line: Path,
    /// The share of the ring at which it starts to climb.
    origin: f64,
    /// The shares from there at which it reaches the end, leaves it, and is back.
    stops: [f64; 3],
}

impl Tip {
    /// `ring` has the share and the position of each sample of the stand-in.
    pub fn new(line: Path, ring: &[(f64, Vec3)]) -> Self {
        let direction: Vec3 = line.chord().normalize_or_zero();
        let mut ring: Vec<(f64, f32)> = ring.iter().map(|own| (own.0, (own.1 - ring[0].1).dot(direction))).collect();
        let (lowest, low) = ring.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let high: f32 = ring.iter().map(|own| own.1).fold(low, f32::max);
        ring.iter_mut().for_each(|own| own.0 = (own.0 - lowest).rem_euclid(1.0));
        let at = |height: f32| {
            ring.iter().filter(move |own| (own.1 - height).abs() <= SLACK * (high - low)).map(|own| own.0)
        };
        let (reached, left): (f64, f64) = (at(high).fold(1.0, f64::min), at(high).fold(0.0, f64::max));
        let start: f64 = at(low).filter(|&own: &f64| own < reached).fold(0.0, f64::max);
        let back: f64 = at(low).filter(|&own: &f64| own > left).fold(1.0, f64::min);
        Self { line, origin: lowest + start, stops: [reached, left, back].map(|own: f64| own - start) }
    }

    /// The share of the line on which a share of the ring lands.
    fn landing(&self, share: f64) -> f64 {
        let (own, [reached, left, back]) = ((share - self.origin).rem_euclid(1.0), self.stops);
        let (up, down): (f64, f64) = (own / reached.max(1e-12), (back - own) / (back - left).max(1e-12));
        if self.line.span_count() == 0 { 0.0 } else { up.min(down).clamp(0.0, 1.0) }
    }

    pub fn distance(&self, share: f64) -> f64 {
        self.landing(share) * self.line.exact_length()
    }

    /// The shares that a ring needs besides `given`, for its two sides to meet vertex to vertex and follow the line.
    pub fn more_shares(&self, given: &[f64], tolerance: Tolerance, limits: &Limits) -> Result<Vec<f64>, NodeError> {
        let ([reached, left, back], length) = (self.stops, self.line.exact_length());
        let bends = self.line.stations(tolerance, limits)?.into_iter().map(|own: Station| own.distance / length);
        let landings = given.iter().map(|&own: &f64| self.landing(own)).chain(bends);
        let sides = landings.filter(|own| (SAME_PLACE..1.0 - SAME_PLACE).contains(own));
        let shares = sides.flat_map(|own: f64| [own * reached, back - own * (back - left)]);
        Ok(shares.map(|own: f64| (self.origin + own).rem_euclid(1.0)).collect())
    }

    /// For each share, the one of those that land with it which stands for them all.
    pub fn leaders(&self, shares: &[f64]) -> Vec<usize> {
        let mut landings: Vec<(f64, usize)> = shares.iter().map(|&own: &f64| self.landing(own)).zip(0..).collect();
        landings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut leaders, mut leader): (Vec<usize>, (f64, usize)) = (vec![0; shares.len()], (f64::MIN, 0));
        for own in landings {
            leader = if own.0 - leader.0 < SAME_PLACE { leader } else { own };
            leaders[own.1] = leader.1;
        }
        leaders
    }
}

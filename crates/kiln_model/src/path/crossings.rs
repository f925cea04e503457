//! Where paths cross, as seen from above.

use bevy_math::{DVec2, Vec3, Vec3Swizzles};
use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::mesh::BoxTree;
use kiln_core::path::{Path, Station, Tolerance};

/// The most pairs of segments whose boxes may overlap.
const MOST_PAIRS: u64 = 3_000_000;

/// Two segments, the earlier first, each with the share of its length at which they meet.
pub(super) type Crossing = [(usize, f64); 2];

/// Calls `visit` for each two segments whose boxes touch once those are `height` taller.
fn for_pairs(
    segments: &[[Vec3; 2]],
    height: f32,
    job: &Job,
    mut visit: impl FnMut(usize, usize),
) -> Result<(), NodeError> {
    let (tree, mut pairs) = (BoxTree::new(segments.iter().map(|&[from, to]| (from.min(to), from.max(to)))), 0);
    for (index, &[from, to]) in segments.iter().enumerate() {
        let margin: Vec3 = Vec3::splat(1e-4 * from.distance(to)) + Vec3::Y * height;
        for other in tree.within(from.min(to) - margin, from.max(to) + margin).filter(|&other| other > index) {
            visit(index, other);
            pairs += 1;
        }
        Limits::check("pairs of segments that may cross", pairs, MOST_PAIRS + 8 * segments.len() as u64)?;
        job.checkpoint(index as f32 / segments.len() as f32)?;
    }
    Ok(())
}

/// Refuses segments that cross too often to be sorted out.
pub(super) fn check_tangle(segments: &[[Vec3; 2]], job: &Job) -> Result<(), NodeError> {
    for_pairs(segments, 0.0, job, |_, _| {})
}

/// Where segments cross or touch, with no more than `height` between them.
pub(super) fn crossings(segments: &[[Vec3; 2]], height: f32, job: &Job) -> Result<Vec<Crossing>, NodeError> {
    let mut found: Vec<Crossing> = Vec::new();
    for_pairs(segments, height, job, |first: usize, second: usize| {
        let ([a, b], [c, d]) = (segments[first], segments[second]);
        let Some([s, t]) = meeting(flat(a), flat(b) - flat(a), flat(c), flat(d) - flat(c)) else { return };
        let is_within: bool = [s, t].iter().all(|share: &f64| (-1e-4..=1.0001).contains(share));
        if is_within && (a.lerp(b, s as f32).y - c.lerp(d, t as f32).y).abs() <= height {
            found.push([(first, s.clamp(0.0, 1.0)), (second, t.clamp(0.0, 1.0))]);
        }
    })?;
    found.sort_by_key(|&[(first, _), (second, _)]| (first, second));
    Ok(found)
}

fn flat(point: Vec3) -> DVec2 {
    point.xz().as_dvec2()
}

/// How far along each of two lines they meet, in lengths of their directions.
fn meeting(a: DVec2, along_a: DVec2, b: DVec2, along_b: DVec2) -> Option<[f64; 2]> {
    let sine: f64 = along_a.perp_dot(along_b);
    (sine.abs() > 1e-6 * along_a.length() * along_b.length())
        .then(|| [along_b, along_a].map(|own| (b - a).perp_dot(own) / sine))
}

/// The pieces of `paths` between where they cross each other, or if there are `cutters`, those. Each piece stops
/// `gap / 2` short of a crossing. With `keeps_gaps`, it is what lies between those pieces.
pub fn split_at_crossings(
    paths: &[Path],
    cutters: Option<&[Path]>,
    height: f32,
    gap: f32,
    keeps_gaps: bool,
    job: &Job,
) -> Result<Vec<Path>, NodeError> {
    let all: Vec<&Path> = paths.iter().chain(cutters.unwrap_or_default()).collect();
    // Each segment's path, and the distances of its ends along that.
    let (mut segments, mut owners): (Vec<[Vec3; 2]>, Vec<(usize, [f64; 2])>) = (Vec::new(), Vec::new());
    for (index, path) in all.iter().enumerate() {
        let mut stations: Vec<Station> = path.stations(Tolerance::turning(128), job.limits())?;
        stations.extend(
            stations
                .first()
                .filter(|_| path.is_closed)
                .map(|&first| Station { distance: path.exact_length(), ..first }),
        );
        segments.extend(stations.windows(2).map(|pair| [pair[0].position, pair[1].position]));
        owners.extend(stations.windows(2).map(|pair| (index, [pair[0].distance, pair[1].distance])));
        job.limits().check_mesh(segments.len() as u64, 0)?;
    }

    let mut cuts: Vec<Vec<f64>> = vec![Vec::new(); all.len()];
    for crossing in crossings(&segments, height, job)? {
        let [(a, at_a), (b, at_b)] = crossing.map(|(segment, share)| {
            let (path, [from, to]) = owners[segment];
            (path, from + (to - from) * share)
        });
        // Each segment touches the next of its own path.
        let apart: f64 =
            (at_b - at_a).min(if all[a].is_closed { all[a].exact_length() - (at_b - at_a) } else { f64::INFINITY });
        let is_own_joint: bool = a == b && apart <= 1e-5 * all[a].exact_length();
        if !is_own_joint && (cutters.is_none() || (a < paths.len()) != (b < paths.len())) {
            let [at_a, at_b] = refined([all[a], all[b]], [at_a, at_b]);
            cuts[a].push(at_a);
            cuts[b].push(at_b);
        }
    }
    let kept = if keeps_gaps { gaps } else { pieces };
    Ok(paths.iter().zip(cuts).flat_map(|(path, cuts)| kept(path, cuts, gap.into())).collect())
}

/// The distances at which the true curves cross, by Newton's method from those at which their segments do.
fn refined(paths: [&Path; 2], start: [f64; 2]) -> [f64; 2] {
    (0..3).fold(start, |at: [f64; 2], _| {
        let [a, b] = [0, 1].map(|own: usize| paths[own].station_at(at[own]));
        let is_short = |steps: &[f64; 2]| (0..2).all(|own: usize| steps[own].abs() < 0.01 * paths[own].exact_length());
        let steps: [f64; 2] = meeting(flat(a.position), flat(a.after), flat(b.position), flat(b.after))
            .filter(is_short)
            .unwrap_or_default();
        [0, 1].map(|own: usize| (at[own] + steps[own]).clamp(0.0, paths[own].exact_length()))
    })
}

fn gaps(path: &Path, mut cuts: Vec<f64>, gap: f64) -> Vec<Path> {
    let length: f64 = path.exact_length();
    cuts.iter_mut().filter(|cut| path.is_closed && **cut < gap / 2.0).for_each(|cut: &mut f64| *cut += length);
    cuts.sort_by(f64::total_cmp);
    // A crossing right at a joint is found once for each segment there.
    cuts.dedup_by(|later, first| *later - *first < 1e-5 * length);
    let (gap, end) = (gap.min(length), if path.is_closed { f64::INFINITY } else { length });
    cuts.iter().map(|cut: &f64| path.section((cut - gap / 2.0).max(0.0), (cut + gap / 2.0).min(end))).collect()
}

fn pieces(path: &Path, mut cuts: Vec<f64>, gap: f64) -> Vec<Path> {
    let (length, slack) = (path.exact_length(), 1e-5 * path.exact_length());
    cuts.sort_by(f64::total_cmp);
    let Some(&first) = cuts.first() else { return vec![path.clone()] };
    if path.is_closed {
        cuts.push(first + length);
    } else {
        cuts = [&[-gap / 2.0], &cuts[..], &[length + gap / 2.0]].concat();
    }
    let runs = cuts.windows(2).map(|pair: &[f64]| (pair[0] + gap / 2.0, pair[1] - gap / 2.0));
    runs.filter(|(from, to)| to - from > slack).map(|(from, to)| path.section(from, to)).collect()
}

//! Fitting charts into a square.
//!
//! Each chart is reduced to one span of cells in each row of a grid. The largest go first, each to the first place
//! where it fits, in the best of four turns. The scale is the greatest that is found to work.

use bevy_math::DVec2;
use kiln_core::base::{Job, NodeError, math};

use super::flatten::Chart;

/// The scales that are tried after the first that fits.
const TRIALS: u32 = 5;
/// With more charts than this, each looks for room only near the one before.
const FEW: usize = 300;
const TURNS: [DVec2; 4] = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];

/// A chart in one of its turns. `shift` takes its turned and scaled points to its cells.
struct Shape {
    spans: Vec<(usize, usize)>,
    width: usize,
    shift: DVec2,
}

/// The square, with for each cell the length of the run that starts there: above 0 if it is free, and else below.
struct Sheet {
    side: usize,
    runs: Vec<i16>,
}

/// Moves the charts' points into the unit square, at least `gutter` apart and half that from its sides. Returns whether
/// there was room for that.
pub(super) fn pack(charts: &mut [Chart], gutter: f64, job: &Job) -> Result<bool, NodeError> {
    charts.sort_by(|a, b| extent(b).element_sum().total_cmp(&extent(a).element_sum()));
    let side: usize = (12 * charts.len().isqrt()).clamp(384, 4096).max(3 * charts.len().isqrt() + 3);
    // Gutters may take half of the square at most.
    let kept: f64 = gutter.min(0.4 / (charts.len() as f64).sqrt());
    let area: f64 = charts.iter().map(|own: &Chart| own.area).sum();
    let longest: f64 = charts.iter().map(|own| extent(own).max_element()).fold(1e-30, f64::max);
    let attempt = |scale: f64| place_all(charts, scale * side as f64, kept * side as f64 / 2.0, side, job);

    let mut high: f64 = (0.95 / area).sqrt().min((1.0 - kept - 2.0 / side as f64) / longest);
    let mut low: f64 = high.min((0.55 / area).sqrt());
    let mut places: Vec<(DVec2, DVec2)> = loop {
        match attempt(low)? {
            Some(places) => break places,
            None if low * longest < 1e-6 => {
                return Err(NodeError::input("the mesh has too many charts to fit one image"));
            }
            None => (high, low) = (low, 0.8 * low),
        }
    };
    for _ in 0..if low < high { TRIALS } else { 0 } {
        match attempt(low.midpoint(high))? {
            Some(better) => (places, low) = (better, low.midpoint(high)),
            None => high = low.midpoint(high),
        }
    }
    for (chart, (turn, shift)) in charts.iter_mut().zip(places) {
        chart.points.iter_mut().for_each(|point: &mut DVec2| *point = turn.rotate(*point) * low + shift / side as f64);
    }
    Ok(kept == gutter)
}

fn bounds(points: impl Iterator<Item = DVec2>) -> (DVec2, DVec2) {
    points.fold((DVec2::MAX, DVec2::MIN), |(low, high), own| (low.min(own), high.max(own)))
}

fn extent(chart: &Chart) -> DVec2 {
    let (low, high) = bounds(chart.outline.iter().map(|&[from, _]| chart.points[from]));
    (high - low).max(DVec2::ZERO)
}

/// Turns a chart so that the box around it is small. Its own longest sides are tried, and even steps.
///
/// Returns the area that it leaves empty in that box.
pub(super) fn straighten(chart: &mut Chart) -> f64 {
    let mut sides: Vec<DVec2> = chart.outline.iter().map(|&[from, to]| chart.points[to] - chart.points[from]).collect();
    sides.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
    let own = sides.iter().take(8).map(|side: &DVec2| DVec2::new(side.x, -side.y).normalize_or(DVec2::X));
    let even = (0..16).map(|step: u8| math::circle_point(f64::from(step) / 64.0).as_dvec2().normalize());
    let area = |turn: DVec2| {
        let (low, high) = bounds(chart.outline.iter().map(|&[from, _]| turn.rotate(chart.points[from])));
        (turn, (high - low).element_product())
    };
    let (best, boxed) = own.chain(even).map(area).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((DVec2::X, 0.0));
    chart.points.iter_mut().for_each(|point: &mut DVec2| *point = best.rotate(*point));
    boxed - chart.area
}

/// The turn and the shift of each chart, in cells, if all fit.
fn place_all(
    charts: &[Chart],
    scale: f64,
    margin: f64,
    side: usize,
    job: &Job,
) -> Result<Option<Vec<(DVec2, DVec2)>>, NodeError> {
    let mut sheet = Sheet { side, runs: (0..side * side).map(|cell: usize| (side - cell % side) as i16).collect() };
    let (mut places, mut last_row): (Vec<(DVec2, DVec2)>, usize) = (Vec::new(), 0);
    for (index, chart) in charts.iter().enumerate() {
        job.checkpoint(index as f32 / charts.len() as f32)?;
        let shapes: [Shape; 4] = TURNS.map(|turn: DVec2| Shape::of(chart, turn * scale, margin));
        let best_from = |first_row: usize| {
            // Each turn need only be tried where it would reach less high than the best so far.
            let mut best: Option<(usize, usize, usize)> = None;
            for (turn, shape) in shapes.iter().enumerate() {
                let top: usize = best.map_or(side + 1, |(turn, _, y)| y + shapes[turn].spans.len());
                best = sheet
                    .room_for(shape, first_row..top.saturating_sub(shape.spans.len()))
                    .map(|(x, y)| (turn, x, y))
                    .or(best);
            }
            best
        };
        let near: usize = if index < FEW { 0 } else { last_row.saturating_sub(2 * shapes[0].spans.len()) };
        let Some((turn, x, y)) = best_from(near).or_else(|| (near > 0).then(|| best_from(0)).flatten()) else {
            return Ok(None);
        };
        sheet.fill(&shapes[turn], x, y);
        places.push((TURNS[turn], shapes[turn].shift + DVec2::new(x as f64, y as f64)));
        last_row = y;
    }
    Ok(Some(places))
}

impl Shape {
    /// The cells within `margin` of a chart that is turned and scaled by `map`.
    fn of(chart: &Chart, map: DVec2, margin: f64) -> Self {
        let (low, high) = bounds(chart.outline.iter().map(|&[from, _]| map.rotate(chart.points[from])));
        let (shift, size) = (margin - low, (high - low).max(DVec2::ZERO) + 2.0 * margin);
        let mut spans: Vec<(usize, usize)> = vec![(usize::MAX, 0); size.y as usize + 1];
        for ends in &chart.outline {
            let [a, b] = ends.map(|own: usize| map.rotate(chart.points[own]) + shift);
            let (a, b) = if a.y <= b.y { (a, b) } else { (b, a) };
            let x_at = |y: f64| {
                if y <= a.y {
                    a.x
                } else if y >= b.y {
                    b.x
                } else {
                    a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)
                }
            };
            for (row, span) in
                spans.iter_mut().enumerate().take((b.y + margin) as usize + 1).skip((a.y - margin) as usize)
            {
                let (near, far) = (x_at(row as f64 - margin - 1e-9), x_at(row as f64 + 1.0 + margin + 1e-9));
                *span =
                    (span.0.min((near.min(far) - margin) as usize), span.1.max((near.max(far) + margin) as usize + 1));
            }
        }
        spans.iter_mut().filter(|span| span.0 > span.1).for_each(|span| *span = (0, 1));
        Self { width: spans.iter().map(|span| span.1).max().unwrap_or(1), spans, shift }
    }
}

impl Sheet {
    /// The first place in some rows where a shape fits.
    fn room_for(&self, shape: &Shape, rows: std::ops::Range<usize>) -> Option<(usize, usize)> {
        // The row of the shape that was last in the way is likely to be so again.
        let (count, mut suspect): (usize, usize) = (shape.spans.len(), 0);
        for y in rows {
            let mut x: usize = 0;
            while x + shape.width <= self.side {
                let skip = |row: usize| {
                    let ((from, to), runs) = (shape.spans[row], &self.runs[(y + row) * self.side + x..]);
                    let free: usize = runs[from].max(0) as usize;
                    (free < to - from).then(|| (row, free + runs[from + free].unsigned_abs() as usize))
                };
                let Some((row, step)) = (suspect..count).chain(0..suspect).find_map(skip) else { return Some((x, y)) };
                (suspect, x) = (row, x + step);
            }
        }
        None
    }

    fn fill(&mut self, shape: &Shape, x: usize, y: usize) {
        for (runs, &(from, to)) in self.runs.chunks_exact_mut(self.side).skip(y).zip(&shape.spans) {
            runs[x + from..x + to].fill(-1);
            for cell in (0..x + to).rev() {
                let (sign, after): (i16, i16) = (runs[cell].signum(), runs.get(cell + 1).copied().unwrap_or(0));
                let run: i16 = if after.signum() == sign { after + sign } else { sign };
                if cell < x + from && run == runs[cell] {
                    break;
                }
                runs[cell] = run;
            }
        }
    }
}

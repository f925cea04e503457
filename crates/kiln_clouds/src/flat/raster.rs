//! Grids of numbers, for sketches and shading.

use bevy_math::{IVec2, Vec2};

/// The least and greatest corner of the box around some points.
pub(super) fn bounds(points: &[Vec2]) -> (Vec2, Vec2) {
    points.iter().fold((Vec2::MAX, Vec2::MIN), |(low, high), &point| (low.min(point), high.max(point)))
}

/// A number at each whole point of a rectangle.
#[derive(Clone)]
pub(super) struct Raster {
    pub low: IVec2,
    pub size: IVec2,
    pub values: Vec<f32>,
}

impl Raster {
    /// A raster of `value` that covers the box from `low` to `high`.
    pub fn new(low: Vec2, high: Vec2, value: f32) -> Self {
        let (low, size) = (low.floor().as_ivec2(), (high.ceil() - low.floor()).as_ivec2() + 1);
        Self { low, size, values: vec![value; size.x as usize * size.y as usize] }
    }

    /// The place in `values` of a point, or of the nearest one that is in the raster.
    #[inline]
    pub fn index(&self, point: IVec2) -> usize {
        let within: IVec2 = (point - self.low).clamp(IVec2::ZERO, self.size - 1);
        (within.y * self.size.x + within.x) as usize
    }

    #[inline]
    pub fn at(&self, point: IVec2) -> f32 {
        self.values[self.index(point)]
    }

    /// The value between the points.
    pub fn sample(&self, point: Vec2) -> f32 {
        let (cell, share) = (point.floor().as_ivec2(), point.fract_gl());
        let row =
            |y: i32| self.at(cell + IVec2::new(0, y)) * (1.0 - share.x) + self.at(cell + IVec2::new(1, y)) * share.x;
        row(0) * (1.0 - share.y) + row(1) * share.y
    }

    /// The raster's points in the box from `low` to `high`, row by row.
    pub fn points_within(&self, low: Vec2, high: Vec2) -> impl Iterator<Item = IVec2> + use<> {
        let (low, high) = (low.ceil().as_ivec2().max(self.low), high.floor().as_ivec2().min(self.low + self.size - 1));
        (low.y..=high.y).flat_map(move |y: i32| (low.x..=high.x).map(move |x: i32| IVec2::new(x, y)))
    }

    pub fn points(&self) -> impl Iterator<Item = IVec2> + use<> {
        self.points_within(self.low.as_vec2(), (self.low + self.size).as_vec2())
    }

    /// Adds to each value the share of its square that lies inside the polygons.
    pub fn cover(&mut self, polygons: &[Vec<Vec2>]) {
        const LINES: i32 = 3;
        let mut crossings: Vec<(i32, f32)> = Vec::new();
        let origin: Vec2 = self.low.as_vec2() - 0.5;
        for polygon in polygons {
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                let [from, to] =
                    [from, to].map(|end: Vec2| (end - origin) * Vec2::new(1.0, LINES as f32) - 0.5 * Vec2::Y);
                let lines =
                    (from.y.min(to.y).ceil() as i32).max(0)..(from.y.max(to.y).ceil() as i32).min(self.size.y * LINES);
                let crossing = |line: i32| from.x + (to.x - from.x) * (line as f32 - from.y) / (to.y - from.y);
                crossings.extend(lines.map(|line: i32| (line, crossing(line).clamp(0.0, self.size.x as f32 - 0.01))));
            }
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(line, from), (_, to)] in crossings.as_chunks::<2>().0 {
            let row: &mut [f32] = &mut self.values[(line / LINES * self.size.x) as usize..];
            row[from as usize..to as usize].iter_mut().for_each(|value| *value += 1.0 / LINES as f32);
            row[from as usize] -= from.fract() / LINES as f32;
            row[to as usize] += to.fract() / LINES as f32;
        }
    }

    /// The raster under a tent-shaped blur that reaches twice `radius`. Outside it, values count as 0.
    pub fn blurred(&self, radius: usize) -> Self {
        self.averaged_down(radius)
            .averaged_down(radius)
            .transposed()
            .averaged_down(radius)
            .averaged_down(radius)
            .transposed()
    }

    fn averaged_down(&self, radius: usize) -> Self {
        let rows: Vec<&[f32]> = self.values.chunks(self.size.x as usize).collect();
        let (mut sums, mut values) = (vec![0.0; self.size.x as usize], Vec::with_capacity(self.values.len()));
        let share: f32 = 1.0 / (2 * radius + 1) as f32;
        for entering in 0..rows.len() + radius {
            for (row, sign) in [(entering, share), (entering.wrapping_sub(2 * radius + 1), -share)] {
                let row: &[f32] = rows.get(row).copied().unwrap_or_default();
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += sign * value);
            }
            if entering >= radius {
                values.extend_from_slice(&sums);
            }
        }
        Self { values, ..*self }
    }

    fn transposed(&self) -> Self {
        let mut values: Vec<f32> = Vec::with_capacity(self.values.len());
        for x in 0..self.size.x as usize {
            values.extend(self.values[x..].iter().step_by(self.size.x as usize));
        }
        Self { low: IVec2::new(self.low.y, self.low.x), size: IVec2::new(self.size.y, self.size.x), values }
    }
}

//! Blending that keeps a texture's contrast (Heitz and Neyret 2018).
//!
//! An average of unrelated samples is greyer than any of them. So each is first mapped to where it
//! would be in a normal distribution, where a blend with shares whose squares add up to 1 is
//! normally distributed again, and the result is mapped back.

use bevy::math::Vec2;

/// The values of one channel of a texture, in order.
pub(super) struct Histogram {
    /// From each distinct value to its place in a normal distribution, and back.
    normals: Polyline,
    values: Polyline,
}

impl Histogram {
    pub fn new(mut samples: Vec<f32>) -> Self {
        samples.sort_by(f32::total_cmp);
        let mut below: usize = 0;
        let step = |equal: &[f32]| {
            let share: f32 = (below as f32 + equal.len() as f32 / 2.0) / samples.len() as f32;
            below += equal.len();
            // Tukey's lambda distribution at 0.14 is within 1% of the normal one.
            Vec2::new(equal[0], 4.91 * (libm::powf(share, 0.14) - libm::powf(1.0 - share, 0.14)))
        };
        let steps: Vec<Vec2> = samples.chunk_by(|a, b| a == b).map(step).collect();
        Self {
            values: Polyline::new(steps.iter().map(|own| Vec2::new(own.y, own.x)).collect()),
            normals: Polyline::new(steps),
        }
    }

    /// The one value that it has, if it has no other.
    #[inline]
    pub fn constant(&self) -> Option<f32> {
        if let [(only, _), _, _] = self.normals.pieces[..] { Some(only.x) } else { None }
    }

    #[inline]
    pub fn to_normal(&self, value: f32) -> f32 {
        self.normals.at(value)
    }

    #[inline]
    pub fn to_value(&self, normal: f32) -> f32 {
        self.values.at(normal)
    }
}

/// A rising function through some points, which is level beyond them.
struct Polyline {
    /// The start and the slope of each piece. The first is level, and the last one has no start.
    pieces: Vec<(Vec2, f32)>,
    /// Its range is divided into equal bins. This has the piece at the start of each, so that few are left to search.
    starts: Box<[u16; Self::BINS]>,
    bins_per_unit: f32,
}

impl Polyline {
    const BINS: usize = 8192;

    fn new(points: Vec<Vec2>) -> Self {
        let (first, last) = (points[0], points[points.len() - 1]);
        let slope = |step: Vec2| if step.x > 0.0 { step.y / step.x } else { 0.0 };
        let inner = points.windows(2).map(|pair: &[Vec2]| (pair[0], slope(pair[1] - pair[0])));
        let pieces = [(first, 0.0)].into_iter().chain(inner).chain([(last, 0.0), (Vec2::NAN, 0.0)]).collect();
        let mut line =
            Self { pieces, starts: Box::new([0; Self::BINS]), bins_per_unit: Self::BINS as f32 / (last.x - first.x) };
        *line.starts = std::array::from_fn(|bin: usize| points.partition_point(|own| line.bin(own.x) < bin) as u16);
        line
    }

    #[inline(always)]
    fn bin(&self, x: f32) -> usize {
        (((x - self.pieces[0].0.x) * self.bins_per_unit) as i32).clamp(0, Self::BINS as i32 - 1) as usize
    }

    #[inline(always)]
    fn at(&self, x: f32) -> f32 {
        let mut piece = usize::from(self.starts[self.bin(x)]);
        // One step is common, and is taken without a branch.
        piece += usize::from(self.pieces[piece + 1].0.x <= x);
        while self.pieces[piece + 1].0.x <= x {
            piece += 1;
        }
        let (start, slope) = self.pieces[piece];
        start.y + slope * (x - start.x)
    }
}

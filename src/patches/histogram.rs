//! Blending that keeps a texture's contrast (Heitz and Neyret 2018).
//!
//! An average of unrelated samples is greyer than any of them. So each is first mapped to where it
//! would be in a normal distribution, where a blend with shares whose squares add up to 1 is
//! normally distributed again, and the result is mapped back.

/// The values of one channel of a texture, in order.
pub(super) struct Histogram {
    /// Each distinct value, and its place in a normal distribution.
    steps: Vec<(f32, f32)>,
}

impl Histogram {
    pub fn new(mut samples: Vec<f32>) -> Self {
        samples.sort_by(f32::total_cmp);
        let mut below: usize = 0;
        let step = |equal: &[f32]| {
            let share: f32 = (below as f32 + equal.len() as f32 / 2.0) / samples.len() as f32;
            below += equal.len();
            // Tukey's lambda distribution at 0.14 is within 1% of the normal one.
            (equal[0], 4.91 * (libm::powf(share, 0.14) - libm::powf(1.0 - share, 0.14)))
        };
        Self { steps: samples.chunk_by(|a, b| a == b).map(step).collect() }
    }

    pub fn to_normal(&self, value: f32) -> f32 {
        self.interpolate(value, |step| step)
    }

    pub fn to_value(&self, normal: f32) -> f32 {
        self.interpolate(normal, |(value, normal)| (normal, value))
    }

    fn interpolate(&self, x: f32, as_xy: impl Fn((f32, f32)) -> (f32, f32)) -> f32 {
        let after: usize = self.steps.partition_point(|&step| as_xy(step).0 <= x);
        let [(x0, y0), (x1, y1)] =
            [after.saturating_sub(1), after.min(self.steps.len() - 1)].map(|at| as_xy(self.steps[at]));
        if x1 > x0 { y0 + (y1 - y0) * (x - x0) / (x1 - x0) } else { y0 }
    }
}

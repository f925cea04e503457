//! The line along which two pieces of a texture differ least (Efros and Freeman 2001).

use bevy_math::Vec4;
use kiln_core::base::math;

/// A line through a band. For each row across the band, it has a place from 0 on one side to 1 on the other.
#[derive(Clone, Default)]
pub(super) struct Cut(Vec<f32>);

impl Cut {
    /// The cheapest line between two pictures of the band, which are listed row by row.
    pub fn between(a: &[Vec4], b: &[Vec4], columns: usize) -> Self {
        let mut totals: Vec<f32> = a.iter().zip(b).map(|(a, b)| math::distance_squared4(*a, *b)).collect();
        let rows: usize = totals.len() / columns;
        let cheapest = |totals: &[f32], row: usize, near: std::ops::Range<usize>| {
            near.min_by(|&a, &b| totals[row * columns + a].total_cmp(&totals[row * columns + b])).unwrap_or(0)
        };
        let beside = |column: usize| column.saturating_sub(1)..columns.min(column + 2);
        for (row, column) in (1..rows).flat_map(|row: usize| (0..columns).map(move |column: usize| (row, column))) {
            let before: &[f32] = &totals[(row - 1) * columns..][beside(column)];
            totals[row * columns + column] += before.iter().copied().fold(f32::INFINITY, f32::min);
        }
        let (mut places, mut near) = (vec![0.0; rows], 0..columns);
        for row in (0..rows).rev() {
            let column: usize = cheapest(&totals, row, near);
            (places[row], near) = (column as f32 / (columns - 1) as f32, beside(column));
        }
        Self(places)
    }

    /// Its place `along` of the way from the first row to the last.
    #[inline]
    pub fn at(&self, along: f32) -> f32 {
        let row: f32 = along.clamp(0.0, 0.9999) * (self.0.len() - 1) as f32;
        let (before, after) = (self.0[row as usize], self.0[row as usize + 1]);
        before + (after - before) * (row - (row as usize) as f32)
    }

    /// The rows and columns of a band, each as a share of the way from the first to the last.
    pub fn grid(rows: usize, columns: usize) -> impl Iterator<Item = (f32, f32)> + Clone {
        let share = |index: usize, count: usize| index as f32 / (count - 1) as f32;
        (0..rows * columns).map(move |at: usize| (share(at / columns, rows), share(at % columns, columns)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_follows_the_line_on_which_two_pictures_agree() {
        let line = |along: f32| 0.2 + 0.6 * along;
        let other: Vec<Vec4> = Cut::grid(21, 11).map(|(along, across)| Vec4::splat(across - line(along))).collect();
        let cut = Cut::between(&vec![Vec4::ZERO; other.len()], &other, 11);
        assert!([0.0, 0.3, 0.55, 1.0].into_iter().all(|along| (cut.at(along) - line(along)).abs() <= 0.051));
    }
}

//! Choosing the pieces of a set: the corners, then the strips between those, then the insides between the strips.

use std::collections::BTreeMap;

use bevy_math::{Vec2, Vec4};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, parallel, random};
use kiln_core::texture::Run;

use super::GenerateOptions;
use super::recipe::{Inside, Recipe, StripType, band, strip_of};
use crate::patches::cut::Cut;
use crate::patches::edges::Patch;
use crate::patches::set::{CENTER, CORNERS, edge_axes};
use crate::patches::swatch::{Piece, Statistics, Swatch, mean_and_spread};

/// The pieces that are tried for each inside. Corners and strips are seen more often, and get more.
const CANDIDATES: usize = 64;

/// The distances from a corner at which the insides together should have the texture's mean, and the points on each.
const BALANCED: [f32; 4] = [0.025, 0.06, 0.11, 0.18];
const POINTS: usize = 9;

pub(super) fn recipe<'a>(
    swatch: &'a Swatch,
    patches: &'a [Patch],
    options: &GenerateOptions,
    job: &Job,
) -> Result<Recipe<'a>, NodeError> {
    let mut rng: Rng = random::seeded(options.seed.into(), "patch pieces");
    let statistics: Statistics = swatch.statistics(&mut rng);
    let mut chooser = Chooser { swatch, statistics, blend: options.blend, rng, excess: [Vec4::ZERO; BALANCED.len()] };

    let corners: Vec<Vec2> = chooser.corners(options.corner_types as usize);
    let corner_looks: Run<Vec4> = swatch.looks(&Piece::WHOLE, corners.iter().copied());
    let mut strips: BTreeMap<StripType, Piece> = BTreeMap::new();
    for (kind @ (_, from, to), _) in patches.iter().flat_map(|patch| (0..3).map(move |edge| strip_of(patch, edge))) {
        job.checkpoint(0.0)?;
        strips.entry(kind).or_insert_with(|| chooser.strip([from, to].map(|end| corner_looks[usize::from(end)])));
    }
    let mut inside = |patch: &Patch| {
        job.checkpoint(0.0)?;
        Ok(chooser.inside(patch, &strips, patch.corners.map(|own: u8| corner_looks[usize::from(own)])))
    };
    let pieces: Vec<Piece> = patches.iter().map(&mut inside).collect::<Result<_, NodeError>>()?;
    let cuts: Vec<[Cut; 3]> = parallel::map_for(job, patches.len(), 1, |at: usize| {
        [0, 1, 2].map(|edge: usize| chooser.cut(&patches[at], edge, &pieces[at], &strips))
    })?;

    let insides: Vec<Inside> = pieces.into_iter().zip(cuts).map(|(piece, cuts)| Inside { piece, cuts }).collect();
    let (blend, levelling) = (options.blend, Vec::new());
    let mut recipe = Recipe { swatch, statistics, patches, blend, corners, strips, insides, levelling };
    recipe.level();
    Ok(recipe)
}

struct Chooser<'a> {
    swatch: &'a Swatch,
    statistics: Statistics,
    blend: f32,
    rng: Rng,
    /// At each of the [`BALANCED`] distances, by how much the insides so far are over the mean in sum.
    excess: [Vec4; BALANCED.len()],
}

/// The point of a patch that has these coordinates on an edge, as an offset in its inside's piece.
fn on_inside(edge: usize, coordinates: Vec2) -> Vec2 {
    CORNERS[edge].midpoint(CORNERS[(edge + 1) % 3]) + edge_axes(edge) * coordinates - CENTER
}

fn mean_square(a: &[Vec4], b: &[Vec4]) -> f32 {
    a.iter().zip(b).map(|(a, b)| math::distance_squared4(*a, *b)).sum::<f32>() / a.len() as f32
}

impl Chooser<'_> {
    /// The cheapest of some random pieces, by how they look at `offsets`.
    fn best(&mut self, candidates: usize, offsets: &[Vec2], cost: impl Fn(&[Vec4]) -> f32) -> Piece {
        let pieces: Vec<Piece> = (0..candidates).map(|_| self.swatch.any_piece(&mut self.rng)).collect();
        let costs = pieces.iter().map(|own: &Piece| (cost(&self.swatch.looks(own, offsets.iter().copied())), *own));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Piece::WHOLE, |(_, piece)| piece)
    }

    /// Places that together have the texture's mean and, if they are several, its spread.
    fn corners(&mut self, count: usize) -> Vec<Vec2> {
        let Statistics { mean, spread, .. } = self.statistics;
        let offsets: Vec<Vec2> = (0..count).map(|at| 0.4 * math::circle_point(at as f64 / count as f64)).collect();
        let piece: Piece = self.best(16 * CANDIDATES, &offsets, |looks: &[Vec4]| {
            let own: (Vec4, f32) = mean_and_spread(looks);
            math::distance4(own.0, mean) + 0.2 * (own.1 - spread).abs()
        });
        offsets.into_iter().map(|offset: Vec2| piece.at(offset)).collect()
    }

    /// A strip between two corners. One with a line that is darker, lighter or flatter than the texture would draw the grid.
    fn strip(&mut self, ends: [Vec4; 2]) -> Piece {
        const STEPS: usize = 32;
        let (Statistics { mean, spread, .. }, aside) = (self.statistics, 0.25 * self.blend);
        let line = |y: f32| (0..=STEPS).map(move |step: usize| Vec2::new(step as f32 / STEPS as f32 - 0.5, y));
        self.best(
            4 * CANDIDATES,
            &Vec::from_iter([0.0, aside, -aside].into_iter().flat_map(line)),
            |looks: &[Vec4]| {
                let bias = |(own, own_spread): (Vec4, f32)| math::distance4(own, mean) + (own_spread - spread).abs();
                let (middle, beside) = looks.split_at(STEPS + 1);
                // A mark near an end would be seen six times around every vertex.
                let near = [1, 2, 3, 4].into_iter().flat_map(|step: usize| [looks[step], looks[STEPS - step]]);
                let marks: f32 = near.map(|own: Vec4| math::distance4(own, mean)).fold(0.0, f32::max);
                let misfit: f32 = mean_square(&[looks[0], looks[STEPS]], &ends).sqrt();
                bias(mean_and_spread(middle)) + bias(mean_and_spread(beside)) + 0.3 * misfit + 0.15 * marks
            },
        )
    }

    fn strip_looks(&self, patch: &Patch, edge: usize, strips: &BTreeMap<StripType, Piece>, at: &[Vec2]) -> Run<Vec4> {
        let (kind, facing) = strip_of(patch, edge);
        self.swatch.looks(&strips[&kind], at.iter().map(|&own: &Vec2| own * facing.signs(own)))
    }

    /// A piece that meets the strips and corners of a patch, and evens out what the insides before it have near corners.
    fn inside(&mut self, patch: &Patch, strips: &BTreeMap<StripType, Piece>, corners: [Vec4; 3]) -> Piece {
        let along = (0..10).map(|step: u8| 0.09 * (f32::from(step) - 4.5));
        let seam: Vec<Vec2> = along.map(|x: f32| Vec2::new(x, 0.7 * band(x, self.blend).1)).collect();
        let wanted: Vec<Vec4> =
            (0..3).flat_map(|edge| self.strip_looks(patch, edge, strips, &seam)).chain(corners).collect();

        let on_ring = |radius: f32| {
            (0..POINTS).map(move |at: usize| {
                let turn: Vec2 = math::circle_point((1.0 + (at % 3) as f64) / 24.0);
                CORNERS[at / 3] + edge_axes(at / 3) * turn * radius - CENTER
            })
        };
        let seams = (0..3).flat_map(|edge: usize| seam.iter().map(move |&own: &Vec2| on_inside(edge, own)));
        let offsets: Vec<Vec2> =
            seams.chain(CORNERS.map(|own| own - CENTER)).chain(BALANCED.into_iter().flat_map(on_ring)).collect();

        let (Statistics { mean, spread, .. }, before) = (self.statistics, self.excess);
        let excess = |looks: &[Vec4]| -> [Vec4; BALANCED.len()] {
            let rings: &[Vec4] = &looks[wanted.len()..];
            std::array::from_fn(|ring| before[ring] + mean_and_spread(&rings[ring * POINTS..][..POINTS]).0 - mean)
        };
        let piece: Piece = self.best(CANDIDATES, &offsets, |looks: &[Vec4]| {
            // The flattest pieces would otherwise fit best.
            let flatness: f32 = spread - mean_and_spread(looks).1;
            mean_square(&wanted, looks) + mean_square(&excess(looks), &[Vec4::ZERO; 4]) + 4.0 * flatness * flatness
        });
        self.excess = excess(&self.swatch.looks(&piece, offsets.iter().copied()));
        piece
    }

    fn cut(&self, patch: &Patch, edge: usize, inside: &Piece, strips: &BTreeMap<StripType, Piece>) -> Cut {
        let rows: usize = (0.35 / self.swatch.pixel).clamp(8.0, 96.0) as usize;
        let columns: usize = rows / 8 + 3;
        let place = |(along, across): (f32, f32)| {
            let (least, most) = band(along - 0.5, self.blend);
            Vec2::new(along - 0.5, least + (most - least) * across)
        };
        let places: Vec<Vec2> = Cut::grid(rows, columns).map(place).collect();
        let own: Run<Vec4> = self.swatch.looks(inside, places.iter().map(|&own: &Vec2| on_inside(edge, own)));
        Cut::between(&own, &self.strip_looks(patch, edge, strips, &places), columns)
    }
}

//! The pieces that a set is made of, and painting its patches from them.

use std::collections::BTreeMap;

use bevy_math::{Vec2, Vec4, Vec4Swizzles};
use kiln_core::base::{math, parallel};
use kiln_core::texture::Run;

use crate::patches::cut::Cut;
use crate::patches::edges::Patch;
use crate::patches::set::{CENTER, CORNERS, GUTTER, depths, edge_axes, edge_coordinates};
use crate::patches::swatch::{Layer, Piece, Statistics, Swatch};

/// The rings around a corner on which the mean tone is kept are a pixel apart, unless there would be more than these.
const MOST_RINGS: f32 = 128.0;

/// How far those reach.
const LEVELLED: f32 = 0.45;

/// How far the mean of a ring may be from that of the texture, as a share of the spread.
const TOLERATED: f32 = 0.12;

/// A type of strip: its pair of letters, and the types of corner at its start and its end.
pub(super) type StripType = (usize, u8, u8);

/// How one edge of a patch shows a strip.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Facing {
    Forwards,
    /// Turned by half a turn, as the other side of the edge has it.
    Backwards,
    /// Mirrored about its middle, so that it matches itself.
    Both,
}

impl Facing {
    /// The factors that take the coordinates of an edge to those of the strip.
    #[inline]
    pub fn signs(self, coordinates: Vec2) -> Vec2 {
        match self {
            Self::Forwards => Vec2::ONE,
            Self::Backwards => Vec2::NEG_ONE,
            Self::Both => coordinates.signum(),
        }
    }
}

/// The strip along an edge of a patch.
pub(super) fn strip_of(patch: &Patch, edge: usize) -> (StripType, Facing) {
    let (from, to) = (patch.corners[edge], patch.corners[(edge + 1) % 3]);
    match patch.sides[edge].letter() {
        None if from == to => ((0, from, to), Facing::Both),
        letter => match letter.unwrap_or((0, from < to)) {
            (pair, true) => ((pair, from, to), Facing::Forwards),
            (pair, false) => ((pair, to, from), Facing::Backwards),
        },
    }
}

/// The least and greatest depth at which a strip may end, at a place along an edge. The bands of two edges never overlap.
#[inline]
pub(super) fn band(along: f32, blend: f32) -> (f32, f32) {
    let widest: f32 = (0.5 * (0.5 - along.abs())).clamp(0.0, blend);
    (0.3 * widest, 0.85 * widest)
}

pub(super) struct Inside {
    pub piece: Piece,
    /// Where it meets each strip, within the [`band`].
    pub cuts: [Cut; 3],
}

pub(super) struct Recipe<'a> {
    pub swatch: &'a Swatch,
    pub statistics: Statistics,
    pub patches: &'a [Patch],
    pub blend: f32,
    /// The place that each type of corner shows.
    pub corners: Vec<Vec2>,
    pub strips: BTreeMap<StripType, Piece>,
    pub insides: Vec<Inside>,
    /// What is added to the tone on each ring.
    pub levelling: Vec<Vec4>,
}

/// What is the same about a point in every patch.
struct Spot {
    point: Vec2,
    /// The nearest edge, the point's coordinates on it, and the band there.
    edge: usize,
    coordinates: Vec2,
    band: (f32, f32),
    /// The nearest corner, and how far each piece is brought to the value of that.
    corner: usize,
    pull: f32,
    levelling: Vec4,
}

impl Recipe<'_> {
    /// Some points of every patch, patch by patch.
    pub fn paint(&self, layer: Layer, points: &[Vec2]) -> Vec<Vec4> {
        let spots: Vec<Spot> = points.iter().map(|&point: &Vec2| self.spot(point, layer)).collect();
        let targets: Vec<Vec4> = self.corner_values(layer);
        let feather: f32 = self.statistics.grain.max(0.75 * self.swatch.pixel);
        let mut strips: BTreeMap<(usize, (StripType, Facing)), Vec<Vec4>> = BTreeMap::new();
        let (mut values, mut shown) = (Vec::with_capacity(self.patches.len() * points.len()), Vec::new());
        for (patch, Inside { piece, cuts }) in self.patches.iter().zip(&self.insides) {
            let keys = [0, 1, 2].map(|edge: usize| (edge, strip_of(patch, edge)));
            for (edge, strip) in keys {
                strips.entry((edge, strip)).or_insert_with(|| self.paint_strip(layer, edge, strip, &spots, &targets));
            }
            let (rows, start): ([&[Vec4]; 3], usize) = (keys.map(|key| &strips[&key][..]), values.len());
            values.extend(spots.iter().enumerate().map(|(at, spot)| rows[spot.edge][at] + spot.levelling));

            shown.clear();
            for (at, spot) in spots.iter().enumerate().filter(|(_, spot)| spot.coordinates.y > 0.0) {
                let ((least, most), depth) = (spot.band, spot.coordinates.y);
                let share = || {
                    let cut: f32 = least + (most - least) * cuts[spot.edge].at(spot.coordinates.x + 0.5);
                    let (from, to) = ((cut - feather).max(0.0), (cut + feather).min(most / 0.85));
                    math::smoothstep((depth - from) / (to - from).max(1e-6))
                };
                shown.push((at, if depth * 0.85 >= most { 1.0 } else { share() }));
            }
            let offsets = shown.iter().map(|&(at, _)| spots[at].point).chain(CORNERS).map(|own: Vec2| own - CENTER);
            let own: Run<Vec4> = self.swatch.read(layer, piece, offsets);
            let misses = [0, 1, 2].map(|at: usize| targets[usize::from(patch.corners[at])] - own[shown.len() + at]);
            for (&(at, share), &value) in shown.iter().zip(&own) {
                let Spot { corner, pull, levelling, .. } = spots[at];
                values[start + at] = values[start + at].lerp(value + misses[corner] * pull + levelling, share);
            }
        }
        values
    }

    /// A strip at those of some spots that are nearest to its edge and may show it.
    fn paint_strip(
        &self,
        layer: Layer,
        edge: usize,
        (kind @ (_, from, to), facing): (StripType, Facing),
        spots: &[Spot],
        targets: &[Vec4],
    ) -> Vec<Vec4> {
        let shown =
            || spots.iter().enumerate().filter(|(_, own)| own.edge == edge && own.coordinates.y * 0.85 <= own.band.1);
        let offsets = shown().map(|(_, spot)| spot.coordinates * facing.signs(spot.coordinates));
        let own: Run<Vec4> =
            self.swatch.read(layer, &self.strips[&kind], offsets.chain([-0.5 * Vec2::X, 0.5 * Vec2::X]));
        let misses: [Vec4; 2] =
            [(from, 2), (to, 1)].map(|(end, back)| targets[usize::from(end)] - own[own.len() - back]);
        let mut values: Vec<Vec4> = vec![Vec4::ZERO; spots.len()];
        for ((at, spot), &value) in shown().zip(&own) {
            let signs: Vec2 = facing.signs(spot.coordinates);
            let value: Vec4 = value + misses[usize::from(spot.coordinates.x * signs.x > 0.0)] * spot.pull;
            values[at] =
                if layer == Layer::Relief { value.with_xy(edge_axes(edge) * (value.xy() * signs)) } else { value };
        }
        values
    }

    /// The value at each type of corner. It has no slope, which would differ as a patch is turned.
    fn corner_values(&self, layer: Layer) -> Vec<Vec4> {
        let level = |own: Vec4| if layer == Layer::Relief { own.with_xy(Vec2::ZERO) } else { own };
        self.swatch.read(layer, &Piece::WHOLE, self.corners.iter().copied()).into_iter().map(level).collect()
    }

    fn spot(&self, point: Vec2, layer: Layer) -> Spot {
        let edge: usize = depths(point).min_position();
        let coordinates: Vec2 = edge_coordinates(point, edge);
        let corner: usize = (edge + usize::from(coordinates.x > 0.0)) % 3;
        let distance: f32 = point.distance(CORNERS[corner]);
        // Smooth features must meet smoothly. Sharp ones would only be smudged, and may meet as they do anywhere.
        let reach: f32 = (3.0 * self.statistics.grain).max(self.swatch.pixel).min(0.35);
        let (ring, shift) =
            (distance / self.ring_spacing(), |at: usize| self.levelling.get(at).copied().unwrap_or_default());
        let levelling: Vec4 = shift(ring as usize).lerp(shift(ring as usize + 1), ring - math::floor(ring));
        Spot {
            point,
            edge,
            coordinates,
            band: band(coordinates.x, self.blend),
            corner,
            pull: 1.0 - math::smoothstep((distance - self.swatch.pixel) / reach),
            levelling: if layer == Layer::Color { levelling } else { Vec4::ZERO },
        }
    }

    /// Takes away what is left of any difference between the mean of a ring and that of the set. It would show as dots.
    pub fn level(&mut self) {
        let mean_at = |own: &Self, points: &[(Vec2, f32)]| {
            let tones: Vec<Vec4> = own.paint(Layer::Color, &Vec::from_iter(points.iter().map(|point| point.0)));
            let terms = tones
                .iter()
                .zip(points.iter().cycle())
                .map(|(tone, point)| tone.clamp(Vec4::ZERO, Vec4::ONE) * point.1);
            terms.sum::<Vec4>() / (own.patches.len() as f32 * points.iter().map(|point| point.1).sum::<f32>())
        };
        let count: usize = 64 + 4096 / self.patches.len();
        let spread = |at: usize| {
            let (out, across) = (((at as f32 + 0.5) / count as f32).sqrt(), (at as f32 * 0.618_034).fract());
            (CORNERS[0].lerp(CORNERS[1].lerp(CORNERS[2], across), out), 1.0)
        };
        let mean: Vec4 = mean_at(self, &Vec::from_iter((0..count).map(spread)));
        // Pixels blend neighbouring rings, and black and white cannot be shifted outwards, so it takes a few rounds.
        self.levelling = vec![Vec4::ZERO; (LEVELLED / self.ring_spacing()) as usize];
        let mut uneven: Vec<usize> = (0..self.levelling.len()).collect();
        for _ in 0..4 {
            let shifts: Vec<Vec4> = parallel::map(uneven.len(), 2, |at: usize| {
                let excess: Vec4 = (mean_at(self, &self.ring(uneven[at])) - mean).with_w(0.0);
                excess.clamp_length_max(TOLERATED * self.statistics.spread) - excess
            });
            uneven.iter().zip(&shifts).for_each(|(&ring, shift)| self.levelling[ring] += *shift);
            uneven = uneven.into_iter().zip(shifts).filter(|own| own.1 != Vec4::ZERO).map(|own| own.0).collect();
        }
    }

    fn ring_spacing(&self) -> f32 {
        self.swatch.pixel.max(LEVELLED / MOST_RINGS)
    }

    /// Points of a ring around each corner, with their weights. On a small one, they are the pixels that are read there.
    fn ring(&self, ring: usize) -> Vec<(Vec2, f32)> {
        let (radius, pixel): (f32, f32) = (ring as f32 * self.ring_spacing(), self.swatch.pixel);
        // Many patches give enough points with few in each.
        let angles: usize = ring.min(160 / self.patches.len()) + 3;
        let points = (0..3 * angles).map(|at: usize| {
            let turn: Vec2 = math::circle_point(((at % angles) as f64 + 0.5) / (6 * angles) as f64);
            CORNERS[at / angles] + edge_axes(at / angles) * turn * radius
        });
        let pixels = |point: Vec2| {
            let place: Vec2 = (point + GUTTER) / pixel - 0.5;
            [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|offset: Vec2| {
                (
                    (place.floor() + offset + 0.5) * pixel - GUTTER,
                    (1.0 - offset - place.fract_gl()).abs().element_product(),
                )
            })
        };
        if radius < 5.0 * pixel {
            points.flat_map(pixels).collect()
        } else {
            points.map(|own: Vec2| (own, 1.0)).collect()
        }
    }
}

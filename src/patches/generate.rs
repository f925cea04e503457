//! Cutting a matching set of patches from a texture.
//!
//! Each type of edge is a piece of the texture that lies across the edge, half on either side. All
//! corners share one small round piece, so that any number of triangles can meet there. The
//! inside of each patch is a piece of its own, picked from many for how well it meets its edges.

use std::collections::BTreeMap;

use bevy::math::{Mat2, Vec2, Vec4, Vec4Swizzles};
use rand::RngExt;

use super::edges::EdgeType;
use super::histogram::Histogram;
use super::set::{Atlas, CORNERS, Patch, PatchSet, depths, edge_axes, edge_coordinates, relief_normals};
use super::{Sides, complete_set};
use crate::base::random::{self, Rng};
use crate::base::{Job, NodeError, math};
use crate::texture::{Encoding, Run, Texture, TexturePoint, brightness};

/// The samples from which a texture's histogram is made.
const SAMPLES: usize = 2048;

/// The pieces that are tried for each place.
const CANDIDATES: u32 = 96;

/// The radius of the corner's piece, and the width of the blend there, as shares of the blend elsewhere.
const CORNER: f32 = 0.75;
const NARROWEST: f32 = 0.55;

/// What [`generate`] makes.
pub(crate) struct GenerateOptions {
    /// The pairs of edge types, from which the number of patches follows.
    pub edge_types: u32,
    /// The patches for each combination of edges.
    pub variants: u32,
    /// The pixels across a patch's cell.
    pub resolution: u32,
    /// How much of the texture one side of a patch spans.
    pub scale: f32,
    /// How far from an edge, in sides, a patch has turned wholly into its own piece.
    pub blend: f32,
    /// How high the white of the heights is, in sides.
    pub relief: f32,
    pub seed: u32,
}

/// A place in the texture, and how it is turned and scaled there.
#[derive(Clone, Copy)]
struct Piece {
    center: Vec2,
    axes: Mat2,
}

impl Piece {
    fn uv(&self, offset: Vec2) -> Vec2 {
        self.center + self.axes * offset
    }

    /// The root mean square distance of its colours at some offsets from those wanted there.
    fn misfit(&self, texture: &Texture, wanted: &[(Vec2, Vec4)]) -> f32 {
        let squares = wanted.iter().map(|&(offset, color)| texture.sample(self.uv(offset)).distance_squared(color));
        (squares.sum::<f32>() / wanted.len() as f32).sqrt()
    }
}

/// The pieces that a set is made of.
struct Recipe {
    blend: f32,
    corner: Piece,
    edges: Vec<Piece>,
    insides: Vec<Piece>,
}

/// The middle of a patch.
const CENTER: Vec2 = Vec2::new(0.5, 0.577_350_3);

/// A complete set of patches, with a normal map if there are `heights`.
pub(crate) fn generate(
    texture: &Texture,
    heights: Option<&Texture>,
    options: &GenerateOptions,
    job: &Job,
) -> Result<PatchSet, NodeError> {
    let all_sides = complete_set(options.edge_types)
        .into_iter()
        .flat_map(|sides| std::iter::repeat_n(sides, options.variants as usize));
    let patches: Vec<Patch> = all_sides.map(|sides: Sides| Patch { sides, weight: 1.0 }).collect();
    let atlas = Atlas::new(patches.len(), options.resolution, job)?;
    let mut cutter = Cutter::new(texture, options)?;

    let places: Vec<Vec2> = (0..SAMPLES).map(|_| cutter.any_piece().center).collect();
    let colors: Vec<Vec4> = places.iter().map(|&uv| texture.sample(uv)).collect();
    let histograms: [Histogram; 4] =
        [0, 1, 2, 3].map(|channel: usize| Histogram::new(colors.iter().map(|color| color[channel]).collect()));
    let recipe: Recipe = cutter.recipe(&patches, mean_and_spread(&colors));

    let color = atlas.render_rows(patches.len(), Encoding::Srgb, job, |points: &[Vec2]| {
        recipe.paint(&patches, points, &histograms, |at: &[TexturePoint]| texture.samples(at))
    })?;
    let normal = heights.map(|heights: &Texture| {
        let histogram: [Histogram; 1] = [Histogram::new(places.iter().map(|&uv| heights.value(uv)).collect())];
        let read =
            |at: &[TexturePoint]| heights.samples(at).into_iter().map(|own| Vec4::splat(brightness(own))).collect();
        let row = |points: &[Vec2]| {
            recipe.paint(&patches, points, &histogram, read).iter().map(|own: &Vec4| options.relief * own.x).collect()
        };
        atlas.render_rows(patches.len(), Encoding::Linear, job, |points| relief_normals(points, atlas.resolution, row))
    });
    Ok(PatchSet { normal: normal.transpose()?, patches, atlas, color })
}

/// The mean of some colours, and their root mean square distance from it.
fn mean_and_spread(colors: &[Vec4]) -> (Vec4, f32) {
    let mean: Vec4 = colors.iter().sum::<Vec4>() / colors.len() as f32;
    (mean, (colors.iter().map(|color| color.distance_squared(mean)).sum::<f32>() / colors.len() as f32).sqrt())
}

/// How the pieces blend at one point, which is the same in every patch.
struct Blend {
    /// Those of the three edges, the inside and the corner.
    weights: [f32; 5],
    from_corner: f32,
    /// One over the length of the weights, unless there is only one piece.
    scale: Option<f32>,
}

#[inline]
fn corner_share(from_corner: f32, blend: f32) -> f32 {
    1.0 - math::smoothstep(from_corner / (CORNER * blend))
}

impl Recipe {
    /// Some points of every patch, patch by patch. Blends keep the contrast of each channel that has a histogram.
    fn paint<const N: usize>(
        &self,
        patches: &[Patch],
        points: &[Vec2],
        histograms: &[Histogram; N],
        read: impl Fn(&[TexturePoint]) -> Run<Vec4>,
    ) -> Vec<Vec4> {
        let blends: Vec<Blend> = points.iter().map(|&point: &Vec2| self.blend_at(point)).collect();
        let constants: [Option<f32>; N] = histograms.each_ref().map(Histogram::constant);
        // What one piece adds to each point: its colour if it is alone there, and else its weighted place in the histogram.
        let layer = |piece: usize, uv: &dyn Fn(usize) -> Vec2| {
            let shown: Vec<usize> = (0..points.len()).filter(|&at| blends[at].weights[piece] > 0.0).collect();
            let mut terms: Vec<Vec4> = vec![Vec4::ZERO; points.len()];
            for (&at, color) in shown.iter().zip(read(&Vec::from_iter(shown.iter().map(|&at| uv(at).into())))) {
                let mut term: [f32; 4] = color.to_array();
                for channel in (0..N).filter(|&own| blends[at].scale.is_some() && constants[own].is_none()) {
                    term[channel] = histograms[channel].to_normal(term[channel]) * blends[at].weights[piece];
                }
                terms[at] = term.into();
            }
            terms
        };
        let corner: Vec<Vec4> = layer(4, &|at: usize| self.corner.uv(Vec2::X * blends[at].from_corner));
        let (mut edges, mut values): (BTreeMap<(usize, EdgeType), Vec<Vec4>>, Vec<Vec4>) = Default::default();
        for (Patch { sides, .. }, inside) in patches.iter().zip(&self.insides) {
            for (edge, &kind) in sides.iter().enumerate() {
                let uv = |at: usize| self.edge_uv(kind, edge_coordinates(points[at], edge));
                edges.entry((edge, kind)).or_insert_with(|| layer(edge, &uv));
            }
            let [a, b, c] = [0, 1, 2].map(|edge: usize| &edges[&(edge, sides[edge])]);
            let mixed = |(at, own): (usize, Vec4)| {
                let mut sum: [f32; 4] = (a[at] + b[at] + c[at] + own + corner[at]).to_array();
                if let Some(scale) = blends[at].scale {
                    (0..N).for_each(|own| {
                        sum[own] = constants[own].unwrap_or_else(|| histograms[own].to_value(sum[own] * scale))
                    });
                }
                Vec4::from(sum)
            };
            values.extend(layer(3, &|at: usize| inside.uv(points[at] - CENTER)).into_iter().enumerate().map(mixed));
        }
        values
    }

    fn blend_at(&self, point: Vec2) -> Blend {
        // No weight may slope across an edge, or a normal map would show a crease there.
        let square = |corner: usize| CORNERS[corner].distance_squared(point);
        let from_corner: f32 = square(0).min(square(1)).min(square(2)).sqrt();
        // The few edge pieces would otherwise draw the same star around every vertex.
        let blend: f32 = self.blend * (NARROWEST + (1.0 - NARROWEST) * math::smoothstep(from_corner / 0.5));
        let t: Vec4 = (depths(point).extend(0.0) / blend).clamp(Vec4::ZERO, Vec4::ONE);
        let inner: Vec4 = t * t * (3.0 - 2.0 * t);
        let pieces: Vec4 = (1.0 - inner).with_w(inner.x) * inner.yzxy() * inner.zxyz();
        let total: f32 = pieces.x + pieces.y + pieces.z + pieces.w;
        let corner: f32 = if total > 1e-9 { corner_share(from_corner, self.blend) } else { 1.0 };
        let pieces: Vec4 = pieces / total.max(1e-9) * (1.0 - corner);
        let weights: [f32; 5] =
            [pieces.x, pieces.y, pieces.z, pieces.w, corner].map(|own| if own > 1e-6 { own } else { 0.0 });
        let is_blended: bool = weights.iter().filter(|&&own| own > 0.0).count() > 1;
        Blend {
            weights,
            from_corner,
            scale: is_blended.then(|| weights.iter().map(|own| own * own).sum::<f32>().sqrt().recip()),
        }
    }

    /// The other side of an edge sees it turned by half a turn.
    #[inline]
    fn edge_uv(&self, edge_type: EdgeType, coordinates: Vec2) -> Vec2 {
        match edge_type.letter() {
            Some((pair, is_capital)) => self.edges[pair].uv(if is_capital { coordinates } else { -coordinates }),
            None => self.edges[0].uv(coordinates.abs()),
        }
    }
}

/// Picks pieces of a texture.
struct Cutter<'a> {
    texture: &'a Texture,
    options: &'a GenerateOptions,
    rng: Rng,
    /// The size in UV of one side of a patch, and the least and greatest centre of a piece.
    scale: Vec2,
    room: (Vec2, Vec2),
}

impl<'a> Cutter<'a> {
    fn new(texture: &'a Texture, options: &'a GenerateOptions) -> Result<Self, NodeError> {
        let (scale, room): (Vec2, (Vec2, Vec2)) = match texture.bitmap() {
            None => (Vec2::splat(options.scale), (Vec2::ZERO, Vec2::splat(16.0 * options.scale))),
            // A photograph does not repeat, so every piece must lie within it, gutter included.
            Some(_) if options.scale > 0.7 => {
                return Err(NodeError::parameter(
                    "scale",
                    "must be at most 0.7 for an image, so that a patch fits in it",
                ));
            }
            Some(image) => {
                let scale: Vec2 = options.scale * image.size().min_element() as f32 / image.size().as_vec2();
                (scale, (0.7 * scale, 1.0 - 0.7 * scale))
            }
        };
        Ok(Self { texture, options, rng: random::seeded(options.seed.into(), "patch pieces"), scale, room })
    }

    fn any_piece(&mut self) -> Piece {
        let center: Vec2 = self.room.0 + (self.room.1 - self.room.0) * Vec2::new(self.rng.random(), self.rng.random());
        let turn: Vec2 = math::circle_point(self.rng.random());
        Piece { center, axes: Mat2::from_diagonal(self.scale) * Mat2::from_cols(turn, turn.perp()) }
    }

    /// The cheapest of some random pieces.
    fn best_piece(&mut self, candidates: u32, cost: impl Fn(&Piece) -> f32) -> Piece {
        let first: Piece = self.any_piece();
        let others = (1..candidates).map(|_| self.any_piece()).map(|piece| (cost(&piece), piece));
        others.fold((cost(&first), first), |best, other| if other.0 < best.0 { other } else { best }).1
    }

    fn recipe(&mut self, patches: &[Patch], (mean, spread): (Vec4, f32)) -> Recipe {
        let (texture, blend) = (self.texture, self.options.blend);
        let corner: Piece = self.round_piece(blend, mean);
        let rings =
            [0.6, 0.9].map(|share: f32| (share * blend, self.texture.sample(corner.uv(Vec2::X * share * blend))));
        let ends: Vec<(Vec2, Vec4)> = rings
            .iter()
            .flat_map(|&(radius, color)| [-1.0, 1.0].map(|end: f32| (Vec2::X * end * (0.5 - radius), color)))
            .collect();
        let edges: Vec<Piece> =
            (0..self.options.edge_types.max(1)).map(|_| self.typical_piece(&ends, corner, mean, spread)).collect();
        let mut recipe = Recipe { blend, corner, edges, insides: Vec::new() };
        for patch in patches {
            let seam = |(edge, step): (usize, u32)| {
                let coordinates = Vec2::new((step as f32 / 9.0 - 0.5) * (1.0 - 2.0 * blend), blend / 2.0);
                let point: Vec2 = CORNERS[edge].midpoint(CORNERS[(edge + 1) % 3]) + edge_axes(edge) * coordinates;
                (point - CENTER, self.texture.sample(recipe.edge_uv(patch.sides[edge], coordinates)))
            };
            let tips = CORNERS
                .into_iter()
                .flat_map(|at: Vec2| rings.map(|(radius, color)| (at.move_towards(CENTER, radius) - CENTER, color)));
            let wanted: Vec<(Vec2, Vec4)> =
                (0..3).flat_map(|edge| (0..10).map(move |step| (edge, step))).map(seam).chain(tips).collect();
            recipe.insides.push(self.best_piece(CANDIDATES, |piece: &Piece| piece.misfit(texture, &wanted)));
        }
        recipe
    }

    /// Every vertex shows the corner's piece spun into a disc, so it should be even, or round by itself.
    fn round_piece(&mut self, radius: f32, mean: Vec4) -> Piece {
        let texture: &Texture = self.texture;
        let cost = |piece: &Piece| {
            let misfit = |step: u32| {
                let own: f32 = radius * [0.3, 0.6][step as usize % 2];
                let around: Vec2 = math::circle_point(f64::from(step) / 12.0) * own;
                texture.sample(piece.uv(around)).distance_squared(texture.sample(piece.uv(Vec2::X * own)))
            };
            let tone: Vec4 = texture.sample(piece.center).midpoint(texture.sample(piece.uv(Vec2::X * 0.45 * radius)));
            (0..12).map(misfit).sum::<f32>() + 4.0 * tone.distance_squared(mean)
        };
        self.best_piece(CANDIDATES, cost)
    }

    /// A piece that fits, and whose middle line has nearly the texture's mean and spread.
    /// An edge that is darker, lighter or flatter than that would draw the grid.
    fn typical_piece(&mut self, wanted: &[(Vec2, Vec4)], corner: Piece, mean: Vec4, spread: f32) -> Piece {
        let (texture, blend) = (self.texture, self.options.blend);
        let bias = |piece: &Piece| {
            let shown = |along: f32| {
                let from_corner: f32 = 0.5 - along.abs();
                let hub: Vec4 = texture.sample(corner.uv(Vec2::X * from_corner));
                texture.sample(piece.uv(Vec2::X * along)).lerp(hub, corner_share(from_corner, blend))
            };
            let line: Vec<Vec4> = (0..48).map(|step: u8| shown((f32::from(step) + 0.5) / 48.0 - 0.5)).collect();
            let own: (Vec4, f32) = mean_and_spread(&line);
            own.0.distance(mean) + (own.1 - spread).abs()
        };
        self.best_piece(4 * CANDIDATES, |piece: &Piece| bias(piece) + 0.4 * piece.misfit(texture, wanted))
    }
}

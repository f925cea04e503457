//! The maps of a quilt, laid over what the surface showed before.

use bevy_color::ColorToComponents;
use bevy_math::{Mat2, Vec2, Vec3, Vec4, Vec4Swizzles};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::blend;
use kiln_core::texture::{Bitmap, Encoding, Pattern, Surface, brightness, encode_slope};
use kiln_model::atlas::Texels;

use super::quilt::Quilt;
use crate::patches::set::PatchMaps;
use crate::patches::swatch::{Layer, Piece, color_of, mean_and_spread, slope_of, tone};

/// The pixels beyond a chart for which its triangles are continued.
const BLEED: usize = 3;

/// A point of one of the painted faces: its place in their list, and its barycentric coordinates.
type Point = (usize, Vec3);

/// The values of the [`Layer`]s at a point. The metalness in its finish is absolute, as the roughness is.
#[derive(Clone, Copy)]
struct Look {
    tone: Vec4,
    relief: Vec4,
    finish: Vec4,
    /// A factor on the light that the old material gives off.
    glow: Vec4,
}

pub(super) struct Coat<'a> {
    old: &'a Geometry,
    faces: &'a [usize],
    /// The new UVs of each of those.
    uvs: Vec<[Vec2; 3]>,
    quilt: &'a Quilt<'a>,
    /// With a soft selection, how gradually the paint gives way to what is under it.
    softness: Option<f32>,
    plain: Surface,
}

impl<'a> Coat<'a> {
    pub fn new(old: &'a Geometry, faces: &'a [usize], uvs: &[Vec2], quilt: &'a Quilt, softness: Option<f32>) -> Self {
        let uvs: Vec<[Vec2; 3]> = faces.iter().map(|&face| [0, 1, 2].map(|at: usize| uvs[3 * face + at])).collect();
        Self { old, faces, uvs, quilt, softness, plain: Surface::default() }
    }

    /// The maps, and an emissive one if any light shows through.
    pub fn render(&self, resolution: u32, job: &Job) -> Result<(PatchMaps, Option<Bitmap>), NodeError> {
        let (swatch, sources) = (self.quilt.swatch, &self.quilt.swatch.sources);
        let is_under = |has: fn(&Surface) -> bool| {
            self.softness.is_some() && self.faces.iter().any(|&face| has(self.material(face)))
        };
        let has_roughness: bool =
            sources.roughness.is_some() || is_under(|own| own.metallic_roughness_map.is_some() || own.metallic > 0.0);
        let has_occlusion: bool = sources.occlusion.is_some() || is_under(|own| own.occlusion_map.is_some());
        let has_normals: bool = swatch.has(Layer::Relief) || is_under(|own| own.normal_map.is_some());
        let maps: [(bool, Encoding, fn(Look) -> Vec4); 5] = [
            (true, Encoding::Srgb, |own: Look| color_of(own.tone)),
            (has_normals, Encoding::Linear, |own: Look| encode_slope(own.relief.xy())),
            (sources.height.is_some(), Encoding::Linear, |own: Look| own.relief.zzzw()),
            (has_roughness || has_occlusion, Encoding::Linear, |own: Look| own.finish),
            (is_under(|own| own.emissive.to_vec3() != Vec3::ZERO), Encoding::Srgb, |own: Look| own.glow),
        ];
        let wanted = || maps.iter().filter(|own| own.0);

        let ranks: [Rank; 2] = self.ranks();
        let paint = |points: &[Point]| {
            let mut looks: Vec<Look> = self.paint(points);
            if let Some(softness) = self.softness {
                looks
                    .iter_mut()
                    .zip(points)
                    .for_each(|(look, &point)| *look = self.over(*look, point, ranks, softness));
            }
            Ok(looks.into_iter().flat_map(|look: Look| wanted().map(move |own| own.2(look))).collect())
        };
        let encodings: Vec<Encoding> = wanted().map(|own| own.1).collect();
        let mut images =
            Texels::new(&self.uvs, resolution as usize, job)?.render(&encodings, BLEED, job, paint)?.into_iter();
        let [color, normal, height, finish, glow] =
            maps.map(|(is_wanted, ..)| is_wanted.then(|| images.next()).flatten());
        let maps = PatchMaps {
            color: color.expect("the colour is always wanted"),
            normal,
            height,
            roughness: finish.clone().filter(|_| has_roughness),
            occlusion: finish.filter(|_| has_occlusion),
        };
        Ok((maps, glow))
    }

    /// The quilt alone.
    fn paint(&self, points: &[Point]) -> Vec<Look> {
        // Each piece that shows at a point, as that point, the piece's corner and its weight; and its place in the swatch.
        let (mut terms, mut places): (Vec<(usize, usize, f32)>, Vec<Vec2>) = (Vec::new(), Vec::new());
        for (at, &(index, barycentric)) in points.iter().enumerate() {
            let weights: Vec3 = self.quilt.weights(self.faces[index], inside(barycentric));
            for side in (0..3).filter(|&side: &usize| weights[side] > 0.0) {
                terms.push((at, 3 * self.faces[index] + side, weights[side]));
                places.push(self.quilt.place(3 * self.faces[index] + side, barycentric));
            }
        }
        let blended = |layer: Layer, missing: Vec4| {
            if !self.quilt.swatch.has(layer) {
                return vec![missing; points.len()];
            }
            let mut sums: Vec<Vec4> = vec![Vec4::ZERO; points.len()];
            for (&(at, corner, weight), mut value) in
                terms.iter().zip(self.quilt.swatch.read(layer, &Piece::WHOLE, places.iter().copied()))
            {
                if layer == Layer::Relief {
                    let in_swatch: [Vec2; 3] = Vec3::AXES.map(|own: Vec3| self.quilt.place(corner, own));
                    value = value.with_xy(self.turned(value.xy(), in_swatch, points[at].0));
                }
                sums[at] += value * weight;
            }
            sums
        };
        let (tones, reliefs) = (blended(Layer::Color, Vec4::ONE), blended(Layer::Relief, Vec4::W));
        let finishes: Vec<Vec4> = blended(Layer::Finish, Vec4::ONE);
        let look = |at: usize| {
            let mut own =
                Look { tone: tones[at], relief: reliefs[at], finish: finishes[at].with_z(0.0), glow: Vec4::W };
            let sources = &self.quilt.swatch.sources;
            if sources.height.is_none() {
                own.relief.z = brightness(own.tone);
            }
            if sources.roughness.is_none() {
                own.finish.y = self.material(self.faces[points[at].0]).roughness;
            }
            own
        };
        (0..points.len()).map(look).collect()
    }

    /// A slope in an image in which a face has these `corners`, along the axes of the new one.
    fn turned(&self, slope: Vec2, corners: [Vec2; 3], index: usize) -> Vec2 {
        let sides = |[a, b, c]: [Vec2; 3]| Mat2::from_cols(b - a, c - a);
        let jacobian: Mat2 = sides(corners) * sides(self.uvs[index]).inverse();
        (jacobian.transpose() * slope).normalize_or_zero() * slope.length()
    }

    fn material(&self, face: usize) -> &Surface {
        self.old.material(self.old.mesh.material_slots()[face]).map_or(&self.plain, |own| own)
    }

    /// What the surface showed before. Without a height, what is bright counts as high.
    fn under(&self, (index, barycentric): Point) -> Look {
        let (face, own): (usize, &Surface) = (self.faces[index], self.material(self.faces[index]));
        let corners = |map: &Bitmap| {
            let uvs: Option<&[Vec2]> = self.old.mesh.uvs(map.sampling().placement.channel as usize);
            [0, 1, 2].map(|at: usize| uvs.map_or(Vec2::ZERO, |all: &[Vec2]| all[3 * face + at]))
        };
        let read = |map: &Option<Bitmap>| {
            let uv = |[a, b, c]: [Vec2; 3]| a * barycentric.x + b * barycentric.y + c * barycentric.z;
            map.as_ref().map(|map: &Bitmap| Pattern::sample(map, uv(corners(map)).into()))
        };
        let tint: Vec4 = self
            .old
            .mesh
            .colors(0)
            .map_or(Vec4::ONE, |all| blend(all, (3 * face..).zip(inside(barycentric).to_array())));
        let tone: Vec4 = tone(tint * own.color.to_vec4() * read(&own.color_map).unwrap_or(Vec4::ONE));
        let slope: Vec2 = own.normal_map.as_ref().zip(read(&own.normal_map)).map_or(Vec2::ZERO, |(map, pixel)| {
            let placed: [Vec2; 3] = corners(map).map(|uv: Vec2| map.sampling().placement.apply(uv));
            self.turned(slope_of(pixel) * own.normal_strength, placed, index)
        });
        let open: f32 = read(&own.occlusion_map).map_or(1.0, |pixel| 1.0 + own.occlusion_strength * (pixel.x - 1.0));
        let finish: Vec4 = read(&own.metallic_roughness_map).unwrap_or(Vec4::ONE);
        Look {
            tone,
            relief: slope.extend(read(&own.data_map).map_or(brightness(tone), |pixel: Vec4| pixel.x)).extend(1.0),
            finish: Vec4::new(open, own.roughness * finish.y, own.metallic * finish.z, 1.0),
            glow: read(&own.emissive_map).unwrap_or(Vec4::ONE),
        }
    }

    /// Those of the paint's heights, and of the heights under it.
    fn ranks(&self) -> [Rank; 2] {
        let spread =
            |at: usize| (at * self.faces.len() / 1024, inside(Vec3::new((at % 5) as f32, (at % 7) as f32, 2.0)));
        let points: Vec<Point> = (0..1024).map(spread).collect();
        [self.paint(&points), points.iter().map(|&point: &Point| self.under(point)).collect()].map(
            |looks: Vec<Look>| {
                let (mean, spread) = mean_and_spread(&Vec::from_iter(looks.iter().map(|own| Vec4::X * own.relief.z)));
                Rank { mean: mean.x, spread: spread.max(1e-3) }
            },
        )
    }

    /// Where the selection is partial, the paint shows where it is high and what is under it is low.
    fn over(&self, paint: Look, point: Point, [of_paint, of_under]: [Rank; 2], softness: f32) -> Look {
        let vertices = self.old.mesh.topology().face_vertices(self.faces[point.0]).zip(inside(point.1).to_array());
        let weight: f32 = vertices.map(|(vertex, share)| self.old.mesh.selection().weight(vertex) * share).sum();
        if weight > 0.9999 {
            return paint;
        }
        let under: Look = self.under(point);
        let lead: f32 = (of_paint.of(paint.relief.z) - of_under.of(under.relief.z)) * (1.0 - softness);
        let cover: f32 = math::smoothstep(0.5 + (lead + 2.0 * weight - 1.0) / (2.0 * softness).max(1e-3));
        Look {
            tone: under.tone.lerp(paint.tone, cover),
            relief: under.relief.lerp(paint.relief, cover),
            finish: under.finish.lerp(paint.finish, cover),
            glow: under.glow.lerp(paint.glow, cover),
        }
    }
}

/// Places a height among others, from 0 to 1.
#[derive(Clone, Copy)]
struct Rank {
    mean: f32,
    spread: f32,
}

impl Rank {
    fn of(self, height: f32) -> f32 {
        (0.5 + (height - self.mean) / (3.5 * self.spread)).clamp(0.0, 1.0)
    }
}

/// The barycentric coordinates of a point that may lie beyond its triangle, moved onto it.
#[inline]
fn inside(barycentric: Vec3) -> Vec3 {
    let positive: Vec3 = barycentric.max(Vec3::splat(1e-9));
    positive / positive.element_sum()
}

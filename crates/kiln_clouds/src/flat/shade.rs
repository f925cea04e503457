//! Painting a flat cloud from its history.
//!
//! Each cluster is a billow that stands behind those before it. Smaller copies of the clusters'
//! outlines are the billows that face the viewer. All are painted from back to front, bright where
//! their edge faces the light, and each darkens what lies just behind it.

use bevy_math::{IVec2, UVec2, Vec2, Vec4};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, parallel, random};
use kiln_core::texture::{Bitmap, Encoding};
use rand::RngExt;

use super::raster::Raster;
use super::{FlatCloud, raster};

/// What [`FlatCloud::shade`] paints. The `ShadeCloud` node describes each field.
#[derive(Clone, Debug)]
pub struct ShadeOptions {
    pub lit: Vec4,
    pub shadow: Vec4,
    /// The unit vector towards the light.
    pub light: Vec2,
    pub billows: u32,
    pub base: f32,
    pub resolution: u32,
    pub seed: u32,
}

/// An outline to paint, in pixels.
#[derive(Clone, Default)]
struct Shape {
    polygons: Vec<Vec<Vec2>>,
    /// Roughly its radius.
    size: f32,
    /// Whether it melts into what lies behind it, away from its lit edge.
    melts: bool,
}

/// What a shape does to the picture at each pixel: `light = light * kept + added`.
struct Coat {
    kept: Raster,
    added: Vec<f32>,
}

impl FlatCloud {
    /// A picture that covers the UVs of [`fill`](Self::fill).
    pub fn shade(&self, options: &ShadeOptions, job: &Job) -> Result<Bitmap, NodeError> {
        let (size, level) = self.light_levels(options, job)?;
        Ok(Bitmap::from_fn(size, Encoding::Srgb, |x: u32, y: u32| {
            options.shadow.lerp(options.lit, level(x, y).powi(2))
        }))
    }

    /// The same picture's levels under a light from +X, -X and +Y, and its nearness to the outline. It is half as wide.
    pub fn shade_from_all_sides(&self, options: &ShadeOptions, job: &Job) -> Result<Bitmap, NodeError> {
        let resolution: u32 = options.resolution.div_ceil(2);
        let from = |light: Vec2| self.light_levels(&ShadeOptions { light, resolution, ..*options }, job);
        let [(size, right), (_, left), (_, above)] = [from(Vec2::X)?, from(Vec2::NEG_X)?, from(Vec2::Y)?];
        let ((low, high), mut outlines) = (self.bounds, self.history.outlines(self.clock.steps as f32));
        outlines
            .iter_mut()
            .flatten()
            .for_each(|own: &mut Vec2| *own = (*own - low) / (high - low) * size.as_vec2() - 0.5);
        let mut inside = Raster::new(Vec2::ZERO, size.as_vec2() - 1.0, 0.0);
        inside.cover(&outlines);
        let inside: Raster = inside.blurred(1 + resolution as usize / 64);
        Ok(Bitmap::from_fn(size, Encoding::Linear, |x: u32, y: u32| {
            let nearness: f32 = 2.0 - 2.0 * inside.at(UVec2::new(x, size.y - 1 - y).as_ivec2());
            Vec4::new(right(x, y), left(x, y), above(x, y), nearness)
        }))
    }

    /// The size of the picture, and how lit each of its pixels is.
    fn light_levels(
        &self,
        options: &ShadeOptions,
        job: &Job,
    ) -> Result<(UVec2, impl Fn(u32, u32) -> f32 + Sync + use<>), NodeError> {
        job.limits().check_texture(options.resolution, 1)?;
        let (low, high) = self.bounds;
        let size: Vec2 = ((high - low) / (high - low).max_element() * options.resolution as f32).round().max(Vec2::ONE);
        let shapes: Vec<Shape> = self.shapes(options, |point: Vec2| (point - low) / (high - low) * size - 0.5);

        let mut light = Raster::new(Vec2::ZERO, size - 1.0, 0.9);
        for (batch, some) in shapes.chunks(4).enumerate() {
            job.checkpoint(4.0 * batch as f32 / shapes.len() as f32)?;
            let mut coats: Vec<Option<Coat>> = some.iter().map(|_| None).collect();
            parallel::for_chunks(&mut coats, 1, |index, coat| coat[0] = Some(Coat::new(&some[index], options.light)));
            for Coat { kept, added } in coats.into_iter().flatten() {
                for point in kept.points_within(Vec2::ZERO, size - 1.0) {
                    let (from, to) = (kept.index(point), light.index(point));
                    light.values[to] = light.values[to] * kept.values[from] + added[from];
                }
            }
        }

        // Little light reaches the base, through all the cloud above it.
        let depth: f32 = size.y.min(2.5 * shapes.iter().skip(1).map(|shape| shape.size).fold(1.0, f32::max));
        let base: f32 = options.base;
        Ok((size.as_uvec2(), move |x: u32, y: u32| {
            let point: IVec2 = UVec2::new(x, size.y as u32 - 1 - y).as_ivec2();
            let reaching: f32 = 1.0 - base * (1.0 - math::smoothstep((point.y as f32 / depth + 0.12) / 0.6));
            (light.at(point) * reaching).clamp(0.0, 1.0)
        }))
    }

    /// The shapes to paint, from back to front.
    fn shapes(&self, options: &ShadeOptions, to_pixels: impl Fn(Vec2) -> Vec2) -> Vec<Shape> {
        let shape = |polygons: Vec<Vec<Vec2>>, melts: bool| {
            let (low, high) = raster::bounds(&polygons.concat());
            let sides = polygons.iter().flat_map(|polygon| polygon.iter().zip(polygon.iter().cycle().skip(1)));
            let (area, length) = sides.fold((0.0, 1e-6), |(area, length): (f32, f32), (a, b)| {
                (area + a.perp_dot(*b) / 2.0, length + a.distance(*b))
            });
            // A sketch may be much thinner than the box around it.
            let size: f32 = (0.5 * (high - low).element_product().sqrt()).min(4.0 * area.abs() / length).max(0.5);
            Shape { polygons, size, melts }
        };
        let placed = |polygon: &Vec<Vec2>| polygon.iter().copied().map(&to_pixels).collect::<Vec<Vec2>>();
        let whole: Shape = shape(self.history.outlines(self.clock.steps as f32).iter().map(placed).collect(), false);
        let fronts = self.billows.iter().filter(|billow| billow.front.len() > 8);
        let clusters: Vec<Shape> = fronts.map(|billow| shape(vec![closed(placed(&billow.front))], true)).collect();

        let crowns: Vec<Shape> = clusters.iter().map(|cluster| shape(vec![crown(cluster)], true)).collect();

        let mut rng: Rng = random::seeded(options.seed.into(), "cloud shading");
        let mut shapes: Vec<Shape> = vec![whole];
        for cluster in clusters.iter().rev() {
            let outline: &[Vec2] = &cluster.polygons[0];
            let (low, high) = raster::bounds(outline);
            let largest: f32 = clusters.iter().map(|other| other.size).fold(0.0, f32::max);
            let count: f32 = options.billows as f32 * (cluster.size / largest).powi(2);
            let mut inner: Vec<(f32, Shape)> = Vec::new();
            for _ in 0..(count + rng.random::<f32>()) as u32 {
                // A copy that is shrunk towards a point of the outline's inside stays roughly within it.
                let edge: Vec2 = outline[rng.random_range(0..outline.len() as u32) as usize];
                let place: Vec2 = low.midpoint(high).lerp(edge, rng.random_range(0.05..0.55_f32).sqrt())
                    - 0.15 * cluster.size * Vec2::Y;
                let model: &Shape = &crowns[rng.random_range(0..crowns.len() as u32) as usize];
                let (model_low, model_high) = raster::bounds(&model.polygons[0]);
                let scale: f32 = (rng.random_range(0.35..0.62) * cluster.size / model.size).min(1.0);
                let scale = Vec2::new(if rng.random() { scale } else { -scale }, scale);
                let copy =
                    model.polygons[0].iter().map(|&at: &Vec2| place + (at - model_low.midpoint(model_high)) * scale);
                let copy: Shape = shape(vec![copy.collect()], true);
                inner.push((place.y + copy.size, copy));
            }
            inner.sort_by(|a, b| b.0.total_cmp(&a.0));
            shapes.push(cluster.clone());
            shapes.extend(inner.into_iter().map(|(_, copy)| copy));
        }
        shapes
    }
}

/// The part of a cluster's outline around its top.
fn crown(Shape { polygons, size, .. }: &Shape) -> Vec<Vec2> {
    let mut outline: Vec<Vec2> = polygons[0].clone();
    let top: usize = (0..outline.len()).max_by(|&a, &b| outline[a].y.total_cmp(&outline[b].y)).unwrap_or(0);
    outline.rotate_left(top);
    let is_high = |point: &&Vec2| point.y > outline[0].y - 1.2 * size;
    let ahead: usize = outline.iter().take_while(is_high).count();
    let behind: usize = outline[ahead..].iter().rev().take_while(is_high).count();
    closed([&outline[outline.len() - behind..], &outline[..ahead]].concat())
}

/// A cluster's front, closed by a scalloped arch where its root was.
fn closed(mut front: Vec<Vec2>) -> Vec<Vec2> {
    const CORNERS: u32 = 48;
    let (middle, half) = (front[0].midpoint(front[front.len() - 1]), (front[front.len() - 1] - front[0]) / 2.0);
    front.extend((1..CORNERS).map(|corner: u32| {
        let turns: f64 = f64::from(corner) / f64::from(2 * CORNERS);
        let (at, scallop) = (math::circle_point(turns), math::circle_point(6.0 * turns).y.abs());
        middle + (half * at.x + half.perp() * 0.7 * at.y) * (1.0 + 0.1 * scallop)
    }));
    front
}

impl Coat {
    fn new(shape: &Shape, light: Vec2) -> Self {
        let (low, high) = raster::bounds(&shape.polygons.concat());
        let (near, far) = ((0.035 * shape.size).max(1.0), (0.17 * shape.size).max(2.0));
        let mut inside = Raster::new(low - 2.0 * far, high + 2.0 * far, 0.0);
        inside.cover(&shape.polygons);
        let (fine, broad) = (inside.blurred(near as usize), inside.blurred(far as usize));
        let towards = |distance: f32| (light * distance).round().as_ivec2();
        let (near, far, deep) = (towards(1.5 * near), towards(far), towards(2.6 * far));
        let (mut kept, mut added) = (inside.clone(), vec![0.0; inside.values.len()]);
        for (index, point) in inside.points().enumerate().filter(|&(index, _)| broad.values[index] > 1e-3) {
            // Each is above 0 where the surface slopes towards the light.
            let bump: f32 = fine.at(point - near) - fine.at(point + near);
            let bulge: f32 = broad.at(point - far) - broad.at(point + far);
            let exposed: f32 = (broad.at(point - far) - broad.at(point + deep)).max(0.0);
            let own: f32 = 0.78 + 0.09 * bump + 0.17 * bulge + 0.12 * exposed;
            let opacity: f32 = if shape.melts { math::smoothstep(1.35 * exposed) } else { 1.0 };
            let (cover, halo) = (inside.values[index] * opacity, if shape.melts { 0.42 * bulge.max(0.0) } else { 0.0 });
            kept.values[index] =
                (1.0 - cover) * (1.0 - halo * (0.3 + broad.values[index]).min(0.7) * (1.0 - inside.values[index]));
            added[index] = cover * own;
        }
        kept.values
            .iter_mut()
            .zip(&broad.values)
            .filter(|(_, broad)| **broad <= 1e-3)
            .for_each(|(kept, _)| *kept = 1.0);
        Self { kept, added }
    }
}

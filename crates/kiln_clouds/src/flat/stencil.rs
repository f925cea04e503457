//! The region that a sketch marks.

use bevy_math::{IVec2, Vec2, Vec3};
use kiln_core::base::{Job, Limits, NodeError, math};
use kiln_core::texture::Texture;

use super::raster::Raster;
use super::tessellation::MOST_REACH;
use super::{FlatOptions, raster};

/// Depths are kept up to this far outside.
const MARGIN: f32 = 3.0;

/// A picture whose bright, opaque parts are the start of a cloud.
#[derive(Clone, Debug)]
pub struct Mask {
    pub texture: Texture,
    /// The size of the rectangle that it covers, which is centred on the origin.
    pub size: Vec2,
}

/// How deep inside the sketch each point is, in spacings.
pub(super) struct Stencil(Raster);

impl Stencil {
    /// `None` if there is no sketch.
    pub fn new(options: &FlatOptions, job: &Job) -> Result<Option<Self>, NodeError> {
        let (spacing, strokes) = (options.growth.spacing, &options.growth.strokes);
        let half_mask: Option<Vec2> = options.mask.as_ref().map(|mask| 0.5 * mask.size / spacing);
        let mut extremes: Vec<Vec2> = half_mask.into_iter().flat_map(|half: Vec2| [-half, half]).collect();
        for stroke in strokes {
            let ends = stroke.pieces(spacing).flatten().map(|end: Vec3| end.truncate());
            extremes.extend(ends.flat_map(|end: Vec2| [end - stroke.radius(spacing), end + stroke.radius(spacing)]));
        }
        if extremes.is_empty() {
            return Ok(None);
        }
        let (low, high) = raster::bounds(&extremes);
        Limits::check("spacings from the origin", low.abs().max(high.abs()).max_element() as u64, MOST_REACH)?;
        Limits::check("tessellation points", (high - low).element_product() as u64, job.limits().vertices)?;

        let mut depths = Raster::new(low - MARGIN, high + MARGIN, -MARGIN);
        if let Some((Mask { texture, .. }, half)) = options.mask.as_ref().zip(half_mask) {
            for point in depths.points_within(-half, half) {
                let uv: Vec2 = 0.5 + point.as_vec2() / half * Vec2::new(0.5, -0.5);
                let index: usize = depths.index(point);
                depths.values[index] = 2.0 * texture.value(uv) * texture.sample(uv).w - 1.0;
            }
        }
        for stroke in strokes {
            let radius: f32 = stroke.radius(spacing);
            for [from, to] in stroke.pieces(spacing).map(|ends: [Vec3; 2]| ends.map(|end| end.with_z(0.0))) {
                job.checkpoint(0.0)?;
                let (low, high) =
                    (from.min(to).truncate() - radius - MARGIN, from.max(to).truncate() + radius + MARGIN);
                for point in depths.points_within(low, high) {
                    let depth: f32 = radius - math::distance_to_segment(point.as_vec2().extend(0.0), from, to);
                    let index: usize = depths.index(point);
                    depths.values[index] = depths.values[index].max(depth);
                }
            }
            if stroke.closed && stroke.points.len() > 2 {
                let polygon: Vec<Vec2> = stroke.pieces(spacing).map(|[from, _]| from.truncate()).collect();
                let (low, high) = raster::bounds(&polygon);
                let mut inside = Raster::new(low, high, 0.0);
                inside.cover(&[polygon]);
                for point in inside.points().filter(|&point| inside.at(point) > 0.5) {
                    let index: usize = depths.index(point);
                    depths.values[index] = depths.values[index].max(1.0);
                }
            }
        }
        Ok(Some(Self(depths)))
    }

    pub fn depth(&self, point: Vec2) -> f32 {
        self.0.sample(point)
    }

    /// A point in each separate piece of the sketch where `allowed`: where a stroke begins, or else its lowest.
    pub fn starts(&self, options: &FlatOptions, allowed: impl Fn(Vec2) -> bool) -> Vec<Vec2> {
        const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
        let depths: &Raster = &self.0;
        // A neck that is thinner than this may hold no point of the tessellation, so it links nothing.
        let is_core =
            |point: IVec2| SIDES.iter().all(|&side| depths.at(point + side) > 0.0) && allowed(point.as_vec2());
        let beginnings = options.growth.strokes.iter().filter_map(|stroke| stroke.points.first());
        let beginnings = beginnings.map(|point| (point.truncate() / options.growth.spacing).round().as_ivec2());
        let (mut seen, mut starts) = (vec![false; depths.values.len()], Vec::new());
        for start in beginnings.chain(depths.points()) {
            let mut reach = |point: IVec2| !std::mem::replace(&mut seen[depths.index(point)], true) && is_core(point);
            let mut waiting: Vec<IVec2> = Vec::from_iter(reach(start).then_some(start));
            starts.extend(waiting.first().map(|start| start.as_vec2()));
            while let Some(point) = waiting.pop() {
                waiting.extend(SIDES.map(|side: IVec2| point + side).into_iter().filter(|&next| reach(next)));
            }
        }
        starts
    }
}

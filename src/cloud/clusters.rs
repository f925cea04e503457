//! The whole growth: clusters that swell one after another, each from the outline so far (Modarresiyazdi 3.5.2).

use bevy::math::Vec2;
use rand::RngExt;

use super::curves::{self, Curve};
use super::front::Front;
use super::options::CloudOptions;
use super::snake::{Snake, SnaxelId};
use super::speed::{self, STRIDE};
use super::tessellation::Tessellation;
use crate::base::random::{self, Rng};
use crate::base::{Job, Limits, NodeError};

/// A cluster has stalled when its fastest snaxel has less than this share of the least speed.
const STALLED_BELOW: f32 = 0.05;

/// A cluster ends after this many times the steps that it would need at the least speed.
const PATIENCE: f32 = 2.0;

/// Grows a cloud to its end, and shows the snake to `after_step` as it goes. The options must be valid.
pub(super) fn grow(options: &CloudOptions, job: &Job, mut after_step: impl FnMut(&Snake)) -> Result<Snake, NodeError> {
    let mut rng: Rng = random::seeded(options.seed.into(), "cloud");
    let mut snake = Snake::new(Tessellation::new(rng.random()), job.limits())?;
    let mut front = Front::default();
    let slowest: f32 = STRIDE * options.speed.min / options.speed.max;
    // Times are kept as `f32`, which counts no further.
    let most_steps: u64 = job.limits().cloud_steps.min(1 << f32::MANTISSA_DIGITS);

    // Large clusters come first. One that came late would stand on the others like a mushroom.
    let mut head_starts: Vec<f32> = vec![options.head_start.min];
    head_starts.extend((1..options.clusters).map(|_| options.head_start.sample(&mut rng)));
    head_starts.sort_by(f32::total_cmp);

    for (cluster, start) in head_starts.into_iter().enumerate() {
        let first: bool = cluster == 0;
        let (start, goal): (f32, f32) = (start / options.spacing, options.reach.sample(&mut rng) / options.spacing);
        let root: Vec<SnaxelId> = if first { snake.ring().collect() } else { choose_root(&snake, options, &mut rng) };
        let base_weight: f32 = options.base_weight * libm::expf(-options.base_fade * options.spacing * start);
        for &id in &root {
            snake.wake(id, start, base_weight);
        }
        let mut curves: Vec<Curve> = vec![Curve::new(0..root.len(), start, options, &mut rng)];
        front.refresh(&snake);

        for _ in 0..(PATIENCE * (goal - start) / slowest).ceil() as u64 {
            curves = curves::regroup(&curves, &front, &mut snake, options, &mut rng);
            let travel: f32 = curves.iter().map(|curve: &Curve| curve.travel).fold(start, f32::max);
            if travel >= goal || curves.is_empty() {
                break;
            }
            Limits::check("steps of growth", u64::from(snake.steps) + 1, most_steps)?;
            job.checkpoint((cluster as f32 + (travel - start) / (goal - start)) / options.clusters as f32)?;

            let grown: f32 = speed::advance(&curves, &front, &mut snake, options);
            snake.finish_step(job.limits())?;
            front.refresh(&snake);
            after_step(&snake);
            if grown < STALLED_BELOW * slowest {
                break;
            }
        }
        for &id in &front.snaxels {
            snake.stop(id);
        }
        job.checkpoint((cluster + 1) as f32 / options.clusters as f32)?;
    }
    Ok(snake)
}

/// The stretch of the outline from which the next cluster grows.
///
/// Its middle is drawn from the snaxels that lie deepest inside a triangle of the wanted proportions,
/// which stands on the X axis. The outline surrounds the origin, so some snaxels are always above that.
fn choose_root(snake: &Snake, options: &CloudOptions, rng: &mut Rng) -> Vec<SnaxelId> {
    let site = |id: SnaxelId| {
        let Vec2 { x, y } = snake.position(id);
        // The bits of a positive number sort as the number does.
        (y >= 0.0).then_some(((2.0 * x.abs() / options.aspect + y).to_bits(), id))
    };
    let mut sites: Vec<(u32, SnaxelId)> = snake.ring().filter_map(site).collect();
    let eligible: u32 = (sites.len() as f32 * options.scatter) as u32;
    let rank: u32 = rng.random_range(0..eligible.clamp(1, sites.len() as u32));
    let (_, middle): (u32, SnaxelId) = *sites.select_nth_unstable(rank as usize).1;

    let ring: Vec<SnaxelId> = snake.ring_from(middle).collect();
    let radius: f32 = 0.5 * options.root_width / options.spacing;
    let near = |id: &&SnaxelId| snake.position(**id).distance(snake.position(middle)) <= radius;
    let ahead: usize = ring.iter().take_while(near).count();
    let behind: usize = ring[ahead..].iter().rev().take_while(near).count();
    [&ring[ring.len() - behind..], &ring[..ahead]].concat()
}

//! The whole growth: clusters that swell one after another, each from the outline so far (Modarresiyazdi 3.5.2).

use bevy_math::{Vec2, Vec3};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, Limits, NodeError, random};
use rand::RngExt;

use super::curves::Curve;
use super::front::Front;
use super::history::History;
use super::snake::{Clearance, Motion, Snake, SnaxelId};
use super::stencil::Stencil;
use super::tessellation::Tessellation;
use super::{FlatOptions, Meeting, curves, speed};
use crate::ClusterLayout;
use crate::options::{Clock, MOST_CLOUDS};
use crate::steering::Barriers;

/// A cluster has stalled when its fastest snaxel has less than this share of the least speed.
const STALLED_BELOW: f32 = 0.05;
/// A cluster ends after this many times the steps that it would need at the least speed.
const PATIENCE: f32 = 2.0;

/// A cluster that has ended.
pub(super) struct Billow {
    /// The step at which it did.
    pub ended: f32,
    /// Its part of the outline then.
    pub front: Vec<Vec2>,
}

/// Grows the field to its end, and shows the snake to `after_step` as it goes. The options must be valid.
pub(super) fn grow(
    options: &FlatOptions,
    job: &Job,
    mut after_step: impl FnMut(&Snake),
) -> Result<(Snake, Vec<Billow>), NodeError> {
    let barriers = Barriers::new(&options.growth.steering, options.growth.spacing, job)?;
    let free = |point: Vec2| barriers.clearance(point.extend(0.0));
    let stencil: Option<Stencil> = Stencil::new(options, job)?;
    let starts: Vec<Vec2> = match &stencil {
        Some(stencil) => stencil.starts(options, |point: Vec2| free(point) > 1.0),
        None => options.starts.iter().map(|&start: &Vec2| start / options.growth.spacing).collect(),
    };
    if starts.is_empty() {
        return Err(NodeError::input("the cloud has no start: `starts` is empty, or the sketch marks nothing"));
    }
    Limits::check("clouds in one field", starts.len() as u64, MOST_CLOUDS)?;

    let mut rng: Rng = random::seeded(options.growth.seed.into(), "cloud");
    let meeting: Meeting = if starts.len() > 1 { options.meeting } else { Meeting::Merge };
    let mut snake = Snake::new(History::new(Tessellation::new(rng.random()), meeting));
    let mut clouds: Vec<Grower> = Vec::new();
    for start in starts {
        barriers.check_start(start.extend(0.0))?;
        let added: Option<u16> = snake.add_cloud(start, job.limits())?;
        clouds
            .extend(added.map(|cloud: u16| Grower::new(cloud, start, options, random::seeded(rng.random(), "cloud"))));
    }
    if let Some(stencil) = stencil {
        engulf(&mut snake, &mut clouds, &|point: Vec2| stencil.depth(point).min(free(point)), job, &mut after_step)?;
    }

    snake.keeps_holes = true;
    let mut billows: Vec<Billow> = Vec::new();
    let total: f32 = clouds.len() as f32 * options.growth.clusters as f32;
    loop {
        clouds.retain_mut(|cloud: &mut Grower| cloud.advance(&mut snake, &mut billows, &free));
        if clouds.is_empty() {
            return Ok((snake, billows));
        }
        Clock::check_step(snake.steps + 1, job.limits())?;
        job.checkpoint(billows.len() as f32 / total)?;
        snake.finish_step(&free, job.limits())?;
        after_step(&snake);
    }
}

/// Lets the clouds run through the sketch at the top speed, until none can go further.
fn engulf(
    snake: &mut Snake,
    clouds: &mut [Grower],
    inside: Clearance,
    job: &Job,
    after_step: &mut impl FnMut(&Snake),
) -> Result<(), NodeError> {
    let all =
        |snake: &Snake, clouds: &[Grower]| clouds.iter().flat_map(|each| snake.ring(each.cloud)).collect::<Vec<_>>();
    all(snake, clouds).into_iter().for_each(|id: SnaxelId| snake.wake(id, 0.0, 0.0, inside));
    loop {
        let mut moved: bool = false;
        for Grower { front, cloud, .. } in clouds.iter_mut() {
            front.refresh(snake, *cloud);
            for (place, &id) in front.snaxels.iter().enumerate() {
                moved |= snake[id].share < snake[id].limit;
                snake.grow(id, Motion { normal: front.normal_and_lead(place).0, distance: 1.0 });
            }
        }
        if !moved {
            all(snake, clouds).into_iter().for_each(|id: SnaxelId| snake.stop(id));
            return Ok(());
        }
        Clock::check_step(snake.steps + 1, job.limits())?;
        job.checkpoint(0.0)?;
        snake.finish_step(inside, job.limits())?;
        after_step(snake);
    }
}

/// One cloud, part of the way through its clusters.
struct Grower<'a> {
    cloud: u16,
    start: Vec2,
    options: &'a FlatOptions,
    rng: Rng,
    /// The travel at which each cluster starts and stops, and how many have begun.
    clusters: Vec<(f32, f32)>,
    begun: usize,
    /// The steps that the growing cluster may still take.
    patience: u64,
    front: Front,
    /// The curves of the growing cluster; none between clusters.
    curves: Vec<Curve>,
}

impl<'a> Grower<'a> {
    fn new(cloud: u16, start: Vec2, options: &'a FlatOptions, mut rng: Rng) -> Self {
        let clusters: Vec<(f32, f32)> = options.growth.draw_clusters(&mut rng);
        Self {
            cloud,
            start,
            options,
            rng,
            clusters,
            begun: 0,
            patience: 0,
            front: Front::default(),
            curves: Vec::new(),
        }
    }

    /// Moves the cloud's snaxels by one step, or returns false if its last cluster has ended.
    fn advance(&mut self, snake: &mut Snake, billows: &mut Vec<Billow>, clearance: Clearance) -> bool {
        let slowest: f32 = self.options.growth.speed.min / self.options.growth.speed.max;
        loop {
            if self.curves.is_empty() && self.begin_cluster(snake, slowest, clearance).is_none() {
                return false;
            }
            self.front.refresh(snake, self.cloud);
            self.curves = curves::regroup(&self.curves, &self.front, snake, self.options, &mut self.rng);
            let travel: Option<f32> = self.curves.iter().map(|curve: &Curve| curve.travel).reduce(f32::max);
            if self.patience > 0 && travel.is_some_and(|travel: f32| travel + 0.5 < self.clusters[self.begun - 1].1) {
                let grown: f32 = speed::advance(&self.curves, &self.front, snake, self.start, self.options);
                self.patience = if grown < STALLED_BELOW * slowest { 0 } else { self.patience - 1 };
                return true;
            }
            self.front.snaxels.iter().for_each(|&id: &SnaxelId| snake.stop(id));
            let front: Vec<Vec2> = self.front.snaxels.iter().map(|&id: &SnaxelId| snake.position(id)).collect();
            billows.push(Billow { ended: snake.steps as f32, front });
            self.curves.clear();
        }
    }

    /// Wakes the root of the next cluster, if there is one and it has a place.
    fn begin_cluster(&mut self, snake: &mut Snake, slowest: f32, clearance: Clearance) -> Option<()> {
        let (&(start, goal), options) = (self.clusters.get(self.begun)?, self.options);
        let root: Vec<SnaxelId> =
            if self.begun == 0 { snake.ring(self.cloud).collect() } else { self.choose_root(snake)? };
        let base_weight: f32 = options.base_weight * libm::expf(-options.base_fade * options.growth.spacing * start);
        root.iter().for_each(|&id: &SnaxelId| snake.wake(id, start, base_weight, clearance));
        self.curves = vec![Curve::new(0..root.len(), start, options, &mut self.rng)];
        self.patience = (PATIENCE * (goal - start) / slowest).ceil() as u64;
        self.begun += 1;
        Some(())
    }

    /// The stretch of the outline from which the next cluster grows.
    fn choose_root(&mut self, snake: &Snake) -> Option<Vec<SnaxelId>> {
        let growth = &self.options.growth;
        let sites: Vec<SnaxelId> = match growth.steering.layout {
            ClusterLayout::Trail if !self.front.snaxels.is_empty() => self.front.snaxels.clone(),
            _ => snake.ring(self.cloud).collect(),
        };
        let open = sites.into_iter().filter(|&id: &SnaxelId| !snake[id].is_blocked());
        let offsets: Vec<(SnaxelId, Vec3)> =
            open.map(|id| (id, (snake.position(id) - self.start).extend(0.0))).collect();
        // A branch takes the site with the most room ahead of it, among several that are drawn.
        let (draws, (start, goal)) =
            (if growth.steering.layout == ClusterLayout::Branches { 8 } else { 1 }, self.clusters[self.begun]);
        let crowding = |&site: &SnaxelId| {
            let [here, ahead] = [0, 6].map(|step| snake.position(snake.ring_from(site).nth(step).unwrap_or(site)));
            let room: Vec2 = here + (here - ahead).perp().normalize_or_zero() * 0.7 * (goal - start);
            let is_near =
                |(_, at): &&(SnaxelId, Vec3)| (at.truncate() + self.start).distance(room) < 0.65 * (goal - start);
            offsets.iter().filter(is_near).count()
        };
        let drawn: Vec<SnaxelId> =
            (0..draws).filter_map(|_| growth.steering.choose_site(offsets.iter().copied(), &mut self.rng)).collect();
        let middle: SnaxelId = drawn.into_iter().min_by_key(crowding)?;

        let ring: Vec<SnaxelId> = snake.ring_from(middle).collect();
        let radius: f32 = 0.5 * growth.root_width / growth.spacing;
        let near = |id: &&SnaxelId| snake.position(**id).distance(snake.position(middle)) <= radius;
        let ahead: usize = ring.iter().take_while(near).count();
        let behind: usize = ring[ahead..].iter().rev().take_while(near).count();
        Some([&ring[ring.len() - behind..], &ring[..ahead]].concat())
    }
}

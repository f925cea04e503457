//! The whole growth: patches that swell and split, in clusters that follow one another.

use bevy::math::Vec3;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::lattice::{Lattice, POINT_VOLUME, Point};
use super::patch::{self, Ball, Patch, ROUNDING};
use crate::base::random::{self, Rng};
use crate::base::{Job, Limits, NodeError};
use crate::cloud::ClusterLayout;
use crate::cloud::options::{Clock, GrowthOptions};
use crate::cloud::steering::Barriers;

/// How far ahead of a patch points are measured, which is more than the longest edge.
const AHEAD: f32 = 1.5;
/// The ball that a cloud starts as. It holds at least one point.
const SEED_RADIUS: f32 = 0.8;
/// A smaller limit counts as this, since the tessellation could not show such patches.
const SMALLEST_LIMIT: f32 = 5.0;
/// The radius of a new patch as a share of the limit, before and after chance has its say.
const NEW_RADIUS: std::ops::Range<f32> = 0.16..0.34;
/// The distance between the middles of new patches, in the sums of their radii.
const NEW_DISTANCE: f32 = 1.0;
/// The share of the speed in its middle that a patch has at its joints.
const ROOT_SWELL: f32 = 0.62;
const BULGE_SWELL: f32 = 0.3;
/// The distance between the balls that make up a stroke, in its radii.
const BEAD_DISTANCE: f32 = 0.7;

/// A finished growth.
pub(super) struct Grown {
    pub lattice: Lattice,
    pub patches: Vec<Patch>,
    /// The points from which the cloud spreads.
    pub starts: Vec<u32>,
    pub steps: u32,
}

/// A patch that is still growing.
struct Swelling {
    patch: u32,
    /// The distance that it and its ancestors have grown, and what a step adds to that.
    travel: f32,
    speed: f32,
    /// The points just ahead of it, which its snaxels are bound for.
    front: Vec<u32>,
}

struct Grower<'a> {
    grown: Grown,
    options: &'a GrowthOptions,
    barriers: &'a Barriers,
    job: &'a Job,
    rng: Rng,
    /// The points just ahead of the patches that have ended, where the next cluster may start.
    sites: Vec<u32>,
    shell: Vec<u32>,
}

/// Grows a cloud to its end. The options must be valid.
pub(super) fn grow(options: &GrowthOptions, barriers: &Barriers, job: &Job) -> Result<Grown, NodeError> {
    let mut rng: Rng = random::seeded(options.seed.into(), "solid cloud");
    let grown = Grown { lattice: Lattice::new(rng.random()), patches: Vec::new(), starts: Vec::new(), steps: 0 };
    let clusters: Vec<(f32, f32)> = options.draw_clusters(&mut rng);
    let mut grower = Grower { grown, options, barriers, job, rng, sites: Vec::new(), shell: Vec::new() };

    let mut roots: Vec<(Ball, Vec3)> = grower.engulf()?.into_iter().map(|ball: Ball| (ball, Vec3::ZERO)).collect();
    let origin: Vec3 = roots[0].0.center;
    for (cluster, &(start, goal)) in clusters.iter().enumerate() {
        let born = roots.into_iter().map(|(ball, normal)| grower.add(ball, normal, ROOT_SWELL, start, origin));
        let mut growing: Vec<Swelling> = born.collect();
        while !growing.is_empty() {
            job.checkpoint(0.8 * cluster as f32 / clusters.len() as f32)?;
            growing = grower.step(growing, goal, origin)?;
        }
        let Some(root) = grower.choose_root(origin) else { break };
        roots = vec![root];
    }
    Ok(grower.grown)
}

impl Grower<'_> {
    /// Fills the strokes, as strings of balls that swell one after another, and returns those balls.
    fn engulf(&mut self) -> Result<Vec<Ball>, NodeError> {
        let (spacing, limits) = (self.options.spacing, self.job.limits());
        for stroke in self.options.strokes.iter().filter(|stroke| !stroke.points.is_empty()) {
            let (radius, mut length, mut next) = (stroke.radius(spacing), 0.0, 0.0);
            self.start_at(stroke.points[0] / spacing)?;
            for [from, to] in stroke.pieces(spacing) {
                Clock::check_step((length + from.distance(to) + radius) as u32, limits)?;
                while next <= length + from.distance(to) {
                    let ball = Ball { center: from.move_towards(to, next - length), radius: SEED_RADIUS };
                    let ended: f32 = next + radius - SEED_RADIUS;
                    self.grown.patches.push(Patch {
                        ball,
                        drift: Vec3::ZERO,
                        swell: 1.0,
                        core: None,
                        born: next,
                        ended,
                    });
                    next += BEAD_DISTANCE * radius;
                }
                length += from.distance(to);
                Limits::check("patches", self.grown.patches.len() as u64, limits.instances)?;
            }
        }
        if self.grown.patches.is_empty() {
            self.start_at(Vec3::ZERO)?;
            return Ok(vec![Ball { center: Vec3::ZERO, radius: SEED_RADIUS }]);
        }
        for patch in 0..self.grown.patches.len() {
            let Patch { born, ended, .. } = self.grown.patches[patch];
            for step in born as u32..ended.ceil() as u32 {
                self.job.checkpoint(0.0)?;
                self.sweep(patch as u32, step, &mut Vec::new())?;
            }
            self.grown.steps = self.grown.steps.max(ended.ceil() as u32);
        }
        Ok(self.grown.patches.iter().map(|patch: &Patch| patch.at(f32::MAX)).collect())
    }

    /// Passes the point nearest `place` at once.
    fn start_at(&mut self, place: Vec3) -> Result<(), NodeError> {
        self.barriers.check_start(place)?;
        let lattice: &mut Lattice = &mut self.grown.lattice;
        lattice.shell(place, [0.0, SEED_RADIUS + AHEAD], self.barriers, self.job.limits(), &mut self.shell)?;
        let gap = |point: &&u32| lattice.points[**point as usize].position.distance(place);
        let nearest: Option<u32> = self.shell.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).copied();
        self.grown.starts.extend(nearest.inspect(|&point| lattice.points[point as usize].time = 0.0));
        Ok(())
    }

    /// Starts a patch that faces `normal`, or every way if that is zero.
    fn add(&mut self, ball: Ball, normal: Vec3, swell: f32, travel: f32, origin: Vec3) -> Swelling {
        let (steering, speed) = (&self.options.steering, self.options.draw_speed(&mut self.rng));
        let height: f32 = ball.center.y + ball.radius * normal.y - origin.y;
        let pace = |direction: Vec3| speed * steering.speed(direction, height + direction.y);
        // A ball moves by the mean of its speeds to either side, and drifts by half their difference.
        let lean: Vec3 = Vec3::from_array(Vec3::AXES.map(|axis: Vec3| pace(axis) - pace(-axis))) / 2.0;
        let (drift, swell) = match normal == Vec3::ZERO {
            true => (lean, speed - lean.length()),
            false => ((normal * (1.0 - swell) + 0.5 * steering.bias) * pace(normal), swell * pace(normal)),
        };
        let born: f32 = self.grown.steps as f32;
        self.grown.patches.push(Patch { ball, drift, swell, core: None, born, ended: f32::INFINITY });
        Swelling { patch: self.grown.patches.len() as u32 - 1, travel, speed, front: Vec::new() }
    }

    /// Moves a patch from `step` to the next, and lists the points that are then just ahead of it.
    fn sweep(&mut self, patch: u32, step: u32, front: &mut Vec<u32>) -> Result<(), NodeError> {
        let own: Patch = self.grown.patches[patch as usize];
        let (from, to) = ((step as f32).max(own.born), ((step + 1) as f32).min(own.ended));
        let (before, after) = (own.at(from), own.at(to));
        let lattice: &mut Lattice = &mut self.grown.lattice;
        let radii: [f32; 2] = [after.radius - ROUNDING - 1.0, after.radius + AHEAD];
        lattice.shell(after.center, radii, self.barriers, self.job.limits(), &mut self.shell)?;
        front.clear();
        for &index in &self.shell {
            let Point { position, clearance, gap, time, .. } = lattice.points[index as usize];
            let distance: f32 = after.distance(position);
            if gap < -ROUNDING && time <= from {
                continue;
            }
            if distance <= gap {
                lattice.claim(index, patch, distance);
                front.extend((distance > 0.0 && distance <= 1.0 && clearance > 0.0).then_some(index));
            }
            let (left, _) = patch::cut(distance, clearance);
            if left <= 0.0 && time > from {
                let had: f32 = patch::cut(before.distance(position), clearance).0.max(1e-6);
                lattice.points[index as usize].time = time.min(from + (to - from) * had / (had - left));
            }
        }
        Ok(())
    }

    /// Grows a cluster's patches by one step, and returns those that go on.
    fn step(&mut self, mut growing: Vec<Swelling>, goal: f32, origin: Vec3) -> Result<Vec<Swelling>, NodeError> {
        Clock::check_step(self.grown.steps + 1, self.job.limits())?;
        Limits::check("patches", self.grown.patches.len() as u64, self.job.limits().instances)?;
        for Swelling { patch, travel, speed, front } in &mut growing {
            if *travel + *speed >= goal {
                self.grown.patches[*patch as usize].ended =
                    self.grown.steps as f32 + (goal - *travel).max(0.0) / *speed;
            }
            self.sweep(*patch, self.grown.steps, front)?;
            *travel += *speed;
        }
        self.grown.steps += 1;

        let mut next: Vec<Swelling> = Vec::new();
        let mut young: Vec<(Vec3, f32)> = Vec::new();
        for mut own in growing {
            own.front.retain(|&point: &u32| self.grown.lattice.claimants(point).next() == Some(own.patch));
            let limit: f32 = self.options.length_limit(own.travel).max(SMALLEST_LIMIT);
            let splits: bool = own.front.len() as f32 * POINT_VOLUME > limit * limit;
            let is_buried: bool =
                own.front.is_empty() && self.grown.patches[own.patch as usize].at(f32::MAX).radius > 2.0;
            if own.travel < goal && !splits && !is_buried {
                next.push(own);
                continue;
            }
            let patch: &mut Patch = &mut self.grown.patches[own.patch as usize];
            patch.ended = patch.ended.min(self.grown.steps as f32);
            if splits && own.travel < goal {
                self.split(&mut own, limit, origin, &mut young, &mut next);
            }
            self.sites.append(&mut own.front);
        }
        Ok(next)
    }

    /// Covers a patch with smaller ones, which keep their distance from the other `young`.
    fn split(
        &mut self,
        parent: &mut Swelling,
        limit: f32,
        origin: Vec3,
        young: &mut Vec<(Vec3, f32)>,
        next: &mut Vec<Swelling>,
    ) {
        let host: Ball = self.grown.patches[parent.patch as usize].at(f32::MAX);
        let is_near = |&(middle, _): &(Vec3, f32)| host.distance(middle) < limit;
        let mut near: Vec<(Vec3, f32)> = young.iter().copied().filter(is_near).collect();
        parent.front.shuffle(&mut self.rng);
        for (turn, &point) in parent.front.iter().enumerate() {
            // Large patches go first, and smaller ones fill the gaps.
            let rank: f32 = (turn as f32 * 12.0 / parent.front.len() as f32).min(1.0);
            let radius: f32 = limit * (NEW_RADIUS.end + (NEW_RADIUS.start - NEW_RADIUS.end) * rank);
            let (ball, normal) = self.bud(host, point, radius);
            let middle: Vec3 = ball.center + normal * ball.radius;
            if near.iter().all(|&(other, size)| other.distance(middle) > NEW_DISTANCE * (size + radius)) {
                near.push((middle, radius));
                young.push((middle, radius));
                let child: Swelling = self.add(ball, normal, BULGE_SWELL, parent.travel, origin);
                self.grown.patches[child.patch as usize].core =
                    self.grown.patches[parent.patch as usize].core.or(Some(host.center));
                next.push(child);
            }
        }
    }

    /// A ball that touches `host` from inside, under a point, and the way that it faces.
    fn bud(&self, host: Ball, point: u32, radius: f32) -> (Ball, Vec3) {
        let normal: Vec3 = (self.grown.lattice.points[point as usize].position - host.center).normalize_or(Vec3::Y);
        let radius: f32 = radius.min(host.radius);
        (Ball { center: host.center + normal * (host.radius - radius), radius }, normal)
    }

    fn choose_root(&mut self, origin: Vec3) -> Option<(Ball, Vec3)> {
        let (lattice, steering) = (&self.grown.lattice, &self.options.steering);
        self.sites.retain(|&point: &u32| lattice.points[point as usize].gap > 0.0);
        let offsets = self.sites.iter().map(|&point: &u32| (point, lattice.points[point as usize].position - origin));
        let point: u32 = steering.choose_site(offsets, &mut self.rng)?;
        if steering.layout == ClusterLayout::Trail {
            self.sites.clear();
        }
        let host: Ball = self.grown.patches[lattice.claimants(point).next()? as usize].at(f32::MAX);
        Some(self.bud(host, point, 0.5 * self.options.root_width / self.options.spacing))
    }
}

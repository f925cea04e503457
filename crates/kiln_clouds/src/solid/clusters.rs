//! The whole growth: patches that swell and split, in clusters that follow one another.

use bevy_math::Vec3;
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, Limits, NodeError, random};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::lattice::{AHEAD, Lattice, POINT_VOLUME, Point};
use super::patch;
use super::patch::{Ball, Patch, ROUNDING};
use crate::ClusterLayout;
use crate::options::{Clock, GrowthOptions, MOST_CLOUDS};
use crate::steering::Barriers;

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
    shell: Vec<u32>,
}

/// One cloud of the field, part of the way through its clusters.
struct Cloud {
    number: u16,
    origin: Vec3,
    rng: Rng,
    /// The travel at which each cluster starts and stops, and how many have begun.
    clusters: Vec<(f32, f32)>,
    begun: usize,
    growing: Vec<Swelling>,
    /// The points just ahead of the patches that have ended, where the next cluster may start.
    sites: Vec<u32>,
}

/// Grows a cloud from each start, or one from a sketch, to its end. The options must be valid.
pub(super) fn grow(
    options: &GrowthOptions,
    starts: &[Vec3],
    barriers: &Barriers,
    job: &Job,
) -> Result<Grown, NodeError> {
    let mut rng: Rng = random::seeded(options.seed.into(), "solid cloud");
    let grown = Grown { lattice: Lattice::new(rng.random()), patches: Vec::new(), starts: Vec::new(), steps: 0 };
    let mut grower = Grower { grown, options, barriers, job, shell: Vec::new() };

    let mut all_roots: Vec<Vec<Ball>> = Vec::from_iter(Some(grower.engulf()?).filter(|own| !own.is_empty()));
    if all_roots.is_empty() {
        Limits::check("clouds in one field", starts.len() as u64, MOST_CLOUDS)?;
        for (number, center) in (0..).zip(starts.iter().map(|start: &Vec3| *start / options.spacing)) {
            grower.start_at(center, number)?;
            all_roots.push(vec![Ball { center, radius: SEED_RADIUS }]);
        }
    }
    if all_roots.is_empty() {
        return Err(NodeError::input("the cloud has no start: `starts` is empty"));
    }
    let mut clouds: Vec<Cloud> = Vec::new();
    for (number, roots) in (0..).zip(all_roots) {
        let mut rng: Rng = if number == 0 { rng.clone() } else { random::seeded(rng.random(), "solid cloud") };
        let clusters: Vec<(f32, f32)> = options.draw_clusters(&mut rng);
        let mut cloud =
            Cloud { number, origin: roots[0].center, rng, clusters, begun: 0, growing: Vec::new(), sites: Vec::new() };
        grower.begin_cluster(&mut cloud, roots.into_iter().map(|ball: Ball| (ball, Vec3::ZERO)));
        clouds.push(cloud);
    }

    while let Some(first) = clouds.first() {
        job.checkpoint(0.8 * first.begun as f32 / first.clusters.len() as f32)?;
        Clock::check_step(grower.grown.steps + 1, job.limits())?;
        Limits::check("patches", grower.grown.patches.len() as u64, job.limits().instances)?;
        clouds.iter_mut().try_for_each(|cloud: &mut Cloud| grower.swell(cloud))?;
        grower.grown.steps += 1;
        clouds.retain_mut(|cloud: &mut Cloud| {
            grower.regroup(cloud);
            if cloud.growing.is_empty() && cloud.begun < cloud.clusters.len() {
                let root: Option<(Ball, Vec3)> = grower.choose_root(cloud);
                grower.begin_cluster(cloud, root.into_iter());
            }
            !cloud.growing.is_empty()
        });
    }
    Ok(grower.grown)
}

impl Grower<'_> {
    fn begin_cluster(&mut self, cloud: &mut Cloud, roots: impl Iterator<Item = (Ball, Vec3)>) {
        let (start, _) = cloud.clusters[cloud.begun];
        cloud.growing = roots.map(|(ball, normal)| self.add(cloud, ball, normal, ROOT_SWELL, start)).collect();
        cloud.begun += 1;
    }

    /// Fills the strokes, as strings of balls that swell one after another, and returns those balls.
    fn engulf(&mut self) -> Result<Vec<Ball>, NodeError> {
        let (spacing, limits) = (self.options.spacing, self.job.limits());
        for stroke in self.options.strokes.iter().filter(|stroke| !stroke.points.is_empty()) {
            let (radius, mut length, mut next) = (stroke.radius(spacing), 0.0, 0.0);
            self.start_at(stroke.points[0] / spacing, 0)?;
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
                        cloud: 0,
                        born: next,
                        ended,
                    });
                    next += BEAD_DISTANCE * radius;
                }
                length += from.distance(to);
                Limits::check("patches", self.grown.patches.len() as u64, limits.instances)?;
            }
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
    fn start_at(&mut self, place: Vec3, cloud: u16) -> Result<(), NodeError> {
        self.barriers.check_start(place)?;
        let lattice: &mut Lattice = &mut self.grown.lattice;
        lattice.shell(place, [0.0, SEED_RADIUS + AHEAD], self.barriers, self.job.limits(), &mut self.shell)?;
        let gap = |point: &&u32| lattice.points[**point as usize].position.distance(place);
        let nearest: Option<u32> = self.shell.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).copied();
        if let Some(point) = nearest {
            let own: &mut Point = &mut lattice.points[point as usize];
            (own.time, own.cloud) = (0.0, cloud);
            self.grown.starts.push(point);
        }
        Ok(())
    }

    /// Starts a patch that faces `normal`, or every way if that is zero.
    fn add(&mut self, cloud: &mut Cloud, ball: Ball, normal: Vec3, swell: f32, travel: f32) -> Swelling {
        let (steering, speed) = (&self.options.steering, self.options.draw_speed(&mut cloud.rng));
        let height: f32 = ball.center.y + ball.radius * normal.y - cloud.origin.y;
        let pace = |direction: Vec3| speed * steering.speed(direction, height + direction.y);
        // A ball moves by the mean of its speeds to either side, and drifts by half their difference.
        let lean: Vec3 = Vec3::from_array(Vec3::AXES.map(|axis: Vec3| pace(axis) - pace(-axis))) / 2.0;
        let (drift, swell) = match normal == Vec3::ZERO {
            true => (lean, speed - lean.length()),
            false => ((normal * (1.0 - swell) + 0.5 * steering.bias) * pace(normal), swell * pace(normal)),
        };
        let born: f32 = self.grown.steps as f32;
        self.grown.patches.push(Patch {
            ball,
            drift,
            swell,
            core: None,
            cloud: cloud.number,
            born,
            ended: f32::INFINITY,
        });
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
                let (point, passed) = (&mut lattice.points[index as usize], from + (to - from) * had / (had - left));
                if passed < time {
                    (point.time, point.cloud) = (passed, own.cloud);
                }
            }
        }
        Ok(())
    }

    /// Grows the patches of a cloud's cluster by one step.
    fn swell(&mut self, cloud: &mut Cloud) -> Result<(), NodeError> {
        let (_, goal) = cloud.clusters[cloud.begun - 1];
        for Swelling { patch, travel, speed, front } in &mut cloud.growing {
            if *travel + *speed >= goal {
                self.grown.patches[*patch as usize].ended =
                    self.grown.steps as f32 + (goal - *travel).max(0.0) / *speed;
            }
            self.sweep(*patch, self.grown.steps, front)?;
            *travel += *speed;
        }
        Ok(())
    }

    /// After a step, splits the patches that have got too large, and ends those that are buried or at their goal.
    fn regroup(&mut self, cloud: &mut Cloud) {
        let ((_, goal), mut young) = (cloud.clusters[cloud.begun - 1], Vec::new());
        for mut own in std::mem::take(&mut cloud.growing) {
            own.front.retain(|&point: &u32| self.grown.lattice.claimants(point).next() == Some(own.patch));
            let limit: f32 = self.options.length_limit(own.travel).max(SMALLEST_LIMIT);
            let splits: bool = own.front.len() as f32 * POINT_VOLUME > limit * limit;
            let is_buried: bool =
                own.front.is_empty() && self.grown.patches[own.patch as usize].at(f32::MAX).radius > 2.0;
            if own.travel < goal && !splits && !is_buried {
                cloud.growing.push(own);
                continue;
            }
            let patch: &mut Patch = &mut self.grown.patches[own.patch as usize];
            patch.ended = patch.ended.min(self.grown.steps as f32);
            if splits && own.travel < goal {
                self.split(cloud, &mut own, limit, &mut young);
            }
            cloud.sites.append(&mut own.front);
        }
    }

    /// Covers a patch with smaller ones, which keep their distance from the other `young`.
    fn split(&mut self, cloud: &mut Cloud, parent: &mut Swelling, limit: f32, young: &mut Vec<(Vec3, f32)>) {
        let host: Ball = self.grown.patches[parent.patch as usize].at(f32::MAX);
        let is_near = |&(middle, _): &(Vec3, f32)| host.distance(middle) < limit;
        let mut near: Vec<(Vec3, f32)> = young.iter().copied().filter(is_near).collect();
        parent.front.shuffle(&mut cloud.rng);
        for (turn, &point) in parent.front.iter().enumerate() {
            // Large patches go first, and smaller ones fill the gaps.
            let rank: f32 = (turn as f32 * 12.0 / parent.front.len() as f32).min(1.0);
            let radius: f32 = limit * (NEW_RADIUS.end + (NEW_RADIUS.start - NEW_RADIUS.end) * rank);
            let (ball, normal) = self.bud(host, point, radius);
            let middle: Vec3 = ball.center + normal * ball.radius;
            if near.iter().all(|&(other, size)| other.distance(middle) > NEW_DISTANCE * (size + radius)) {
                near.push((middle, radius));
                young.push((middle, radius));
                let child: Swelling = self.add(cloud, ball, normal, BULGE_SWELL, parent.travel);
                self.grown.patches[child.patch as usize].core =
                    self.grown.patches[parent.patch as usize].core.or(Some(host.center));
                cloud.growing.push(child);
            }
        }
    }

    /// A ball that touches `host` from inside, under a point, and the way that it faces.
    fn bud(&self, host: Ball, point: u32, radius: f32) -> (Ball, Vec3) {
        let normal: Vec3 = (self.grown.lattice.points[point as usize].position - host.center).normalize_or(Vec3::Y);
        let radius: f32 = radius.min(host.radius);
        (Ball { center: host.center + normal * (host.radius - radius), radius }, normal)
    }

    fn choose_root(&self, cloud: &mut Cloud) -> Option<(Ball, Vec3)> {
        let (lattice, steering) = (&self.grown.lattice, &self.options.steering);
        let is_own = |point: u32| {
            lattice.claimants(point).next().is_some_and(|own| self.grown.patches[own as usize].cloud == cloud.number)
        };
        cloud.sites.retain(|&point: &u32| lattice.points[point as usize].gap > 0.0 && is_own(point));
        let offsets =
            cloud.sites.iter().map(|&point: &u32| (point, lattice.points[point as usize].position - cloud.origin));
        let point: u32 = steering.choose_site(offsets, &mut cloud.rng)?;
        if steering.layout == ClusterLayout::Trail {
            cloud.sites.clear();
        }
        let host: Ball = self.grown.patches[lattice.claimants(point).next()? as usize].at(f32::MAX);
        Some(self.bud(host, point, 0.5 * self.options.root_width / self.options.spacing))
    }
}

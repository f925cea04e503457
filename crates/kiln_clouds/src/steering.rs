//! Art direction: where clusters start, which way they grow, and where they may not.

use bevy_math::{Vec3, Vec3Swizzles};
use bevy_reflect::Reflect;
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError};
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_model::select::{Shape, Solid, VolumeContext};
use rand::RngExt;

parameters! {
    /// The overall shape of a cloud.
    #[type_path = "bevy_kiln::cloud::steering"]
    pub struct Steering {
        /// Where each cluster starts.
        layout: ClusterLayout = ClusterLayout::Heap,
        /// The order of the clusters' sizes.
        sizes: ClusterSizes = ClusterSizes::Shrinking,
        /// The width over the height of a `Heap`.
        aspect: f32 = 3.2 => Bounds::between(0.01, 100.0),
        /// How far from the best place a cluster may start, from 0, not at all, to 1, anywhere.
        scatter: f32 = 0.25 => Bounds::UNIT,
        /// A wind or an updraught. Clusters start on that side, and grow more slowly against it: at length 1, not at
        /// all.
        bias: Vec3 = Vec3::ZERO => Bounds::between(-1.0, 1.0),
        /// How freely the cloud grows down below its start, from 0, hardly at all, to 1, as in any other direction.
        sag: f32 = 0.5 => Bounds::UNIT,
        /// The height of a flat base.
        floor: Option<f32> = None,
        /// A volume that the cloud stays inside.
        bounds: Option<Shape> = None,
        /// Volumes that the cloud grows around. They must be thicker than twice the spacing.
        obstacles: Vec<Shape> = Vec::new(),
    }
}

/// Where each cluster after the first starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::steering"]
pub enum ClusterLayout {
    /// Where a heap with a level base is emptiest.
    #[default]
    Heap,
    /// On the cluster before, as in the thesis, which gives plumes and necks.
    Trail,
    /// On any earlier cluster, which gives branches.
    Branches,
}

/// The order in which large and small clusters grow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::cloud::steering"]
pub enum ClusterSizes {
    /// The largest first, so that small billows stand on large ones.
    #[default]
    Shrinking,
    /// The largest last, as in a plume.
    Swelling,
    /// The largest first, and the rest in any order.
    Random,
}

impl Steering {
    /// The factor on the speed of a boundary that faces `normal`, at a height above the cloud's start.
    #[inline]
    pub(super) fn speed(&self, normal: Vec3, height: f32) -> f32 {
        let downward: f32 = if height < 0.0 { (-normal.y).max(0.0) } else { 0.0 };
        let against: f32 = 0.5 * (self.bias.length() - self.bias.dot(normal));
        (1.0 - (1.0 - self.sag) * downward) * (1.0 - against).max(0.0)
    }

    /// Draws the site of the next cluster from the best of `sites`, each with its offset from the cloud's start.
    pub(super) fn choose_site(&self, sites: impl Iterator<Item = (u32, Vec3)>, rng: &mut Rng) -> Option<u32> {
        let is_heap: bool = self.layout == ClusterLayout::Heap;
        let depth_in_heap = |at: Vec3| if is_heap { 2.0 * at.xz().length() / self.aspect + at.y } else { 0.0 };
        let mut ranked: Vec<(f32, u32)> = (sites.filter(|(_, at)| !is_heap || at.y >= 0.0))
            .map(|(site, at)| (depth_in_heap(at) - self.bias.dot(at), site))
            .collect();
        let count: u32 = Some(ranked.len() as u32).filter(|&count| count > 0)?;
        // With nothing to prefer, every site is among the best.
        let share: f32 = if is_heap || self.bias != Vec3::ZERO { self.scatter } else { 1.0 };
        let rank: u32 = rng.random_range(0..((count as f32 * share) as u32).clamp(1, count));
        let by_rank = |a: &(f32, u32), b: &(f32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        Some(ranked.select_nth_unstable_by(rank as usize, by_rank).1.1)
    }
}

/// The floor, bounds and obstacles, measured in spacings.
pub(super) struct Barriers {
    floor: f32,
    bounds: Option<Box<dyn Solid>>,
    obstacles: Vec<Box<dyn Solid>>,
    spacing: f32,
}

impl Barriers {
    /// The clearance of a point with no barrier near it.
    const FAR: f32 = 1e4;

    pub fn new(steering: &Steering, spacing: f32, job: &Job) -> Result<Self, NodeError> {
        let solid = |shape: &Shape| shape.solid(&VolumeContext { job, meshes: &[], paths: &[] });
        Ok(Self {
            floor: steering.floor.map_or(f32::NEG_INFINITY, |floor: f32| floor / spacing),
            bounds: steering.bounds.as_ref().map(solid).transpose()?,
            obstacles: steering.obstacles.iter().map(solid).collect::<Result<_, NodeError>>()?,
            spacing,
        })
    }

    /// How far a point is from the nearest barrier; negative where the cloud may not be.
    #[inline]
    pub fn clearance(&self, point: Vec3) -> f32 {
        let distance = |solid: &dyn Solid| solid.distance(point * self.spacing) / self.spacing;
        let inside = self.bounds.iter().map(|bounds| -distance(&**bounds));
        let outside = self.obstacles.iter().map(|obstacle| distance(&**obstacle));
        inside.chain(outside).fold(point.y - self.floor, f32::min).clamp(-Self::FAR, Self::FAR)
    }

    /// The direction in which the nearest barrier lies.
    pub fn direction(&self, point: Vec3) -> Vec3 {
        let slope = |axis: Vec3| self.clearance(point - 0.5 * axis) - self.clearance(point + 0.5 * axis);
        Vec3::from_array(Vec3::AXES.map(slope)).normalize_or_zero()
    }

    /// Refuses a cloud that would start where it may not be.
    pub fn check_start(&self, start: Vec3) -> Result<(), NodeError> {
        if self.clearance(start) >= 0.0 {
            return Ok(());
        }
        let reason: String =
            format!("has a floor, bounds or obstacle that shuts out the start {}", start * self.spacing);
        Err(NodeError::parameter("steering", reason))
    }
}

//! The material of a part whose vertices a shader places, and the clock in it.
//!
//! The shader works the playback time out from Bevy's own. A material therefore changes only when the game sets the
//! clock, and when Bevy's starts again after an hour.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::VisibilityRange;
use bevy::prelude::*;
use kiln_core::texture::Surface;

use super::parts::{Group, Parts};
use crate::runtime::components::{Instance, Playback, Playing, Procedural};
use crate::runtime::convert::{CloudMaterial, CloudMaterial2d, MotionMaterial, Part, Shaded};

/// Stands for a distance that has no end. A shader need not be able to count with infinity.
const ENDLESS: f32 = 1e9;

/// The seconds by which a shader's clock may be off before it is set.
const DRIFT: f64 = 5e-4;

/// On an instance that has a shader which follows its clock.
#[derive(Component)]
pub(super) struct MovesInShaders;

#[derive(Clone)]
pub(super) struct ShadedLook {
    source: Arc<Shaded>,
    surface: Arc<Surface>,
    /// The distances between which copies are drawn, and the one by which all have faded.
    distances: Vec3,
    pub material: Handle<MotionMaterial>,
}

impl PartialEq for ShadedLook {
    fn eq(&self, other: &Self) -> bool {
        self.material == other.material
    }
}

impl ShadedLook {
    /// Each instance has materials of its own, for its clock. One of the `present` groups may have this one already.
    pub fn new(
        world: &mut World,
        part: &Part,
        procedural: &Procedural,
        level: usize,
        present: &[Group],
    ) -> Option<Self> {
        let (source, levels): (&Arc<Shaded>, Vec<(f32, f32)>) = (part.shaded.as_ref()?, procedural.sorted_levels());
        let end = |level: Option<&(f32, f32)>| level.map_or(ENDLESS, |own| own.1);
        let start: f32 = level.checked_sub(1).map_or(0.0, |nearer: usize| levels[nearer].1);
        let faded: f32 = end(levels.last()).min(procedural.batches.unwrap_or(ENDLESS));
        let distances =
            Vec3::new(start, end(levels.get(level)), faded.max(1e-6)).clamp(Vec3::ZERO, Vec3::splat(ENDLESS));
        let mut known = present.iter().filter_map(|group: &Group| group.look.as_ref()?.shaded.as_ref());
        let is_same = |own: &&Self| {
            Arc::ptr_eq(&own.source, source) && (&own.surface, own.distances) == (&part.surface, distances)
        };
        known.find(is_same).cloned().or_else(|| {
            let material: Handle<MotionMaterial> = part.material.moving(world, source, distances)?;
            Some(Self { source: source.clone(), surface: part.surface.clone(), distances, material })
        })
    }

    pub fn is_batched(&self) -> bool {
        self.source.is_batched()
    }

    pub fn bounds(&self, batch: usize) -> Aabb {
        Aabb::from_min_max(self.source.bounds[batch].0, self.source.bounds[batch].1)
    }

    /// Where any copy of a batch may be drawn. Beyond that, the batch is culled whole.
    pub fn range(&self, world: &World, owner: Entity, part: &Part) -> Option<VisibilityRange> {
        let line = std::iter::successors(Some(owner), |&own: &Entity| world.get::<ChildOf>(own).map(ChildOf::parent));
        let transforms = line.filter_map(|own: Entity| world.get::<Transform>(own)).chain(part.transforms.first());
        let scale: f32 = transforms.map(|own: &Transform| own.scale.abs().max_element()).product();
        let widest: f32 = self.source.bounds.iter().map(|&(low, high)| low.distance(high)).fold(0.0, f32::max);
        // Half of that would do. The rest leaves room for the entity to grow.
        let (start, end) =
            ((self.distances.x - widest * scale).max(0.0), self.distances.yz().min_element() + widest * scale);
        (start > 0.0 || end < ENDLESS).then_some(VisibilityRange {
            start_margin: start..start,
            end_margin: end..end,
            use_aabb: true,
        })
    }
}

pub(super) fn set_clocks(
    time: Option<Res<Time>>,
    instances: Query<(&Playback, &Instance, &Parts, Has<Playing>), With<MovesInShaders>>,
    mut materials: ResMut<Assets<MotionMaterial>>,
    mut clouds: (ResMut<Assets<CloudMaterial>>, ResMut<Assets<CloudMaterial2d>>),
) {
    let now: f64 = time.map_or(0.0, |time| time.elapsed_secs_wrapped_f64());
    for (playback, instance, parts, is_playing) in &instances {
        let speed: f32 = if is_playing && playback.is_moving(instance.duration) { playback.speed as f32 } else { 0.0 };
        let moment: f64 = Some(playback.moment()).filter(|own: &f64| own.is_finite()).unwrap_or(0.0).max(0.0);
        let offset: f64 = moment - f64::from(speed) * now;
        let correct = |clock: Vec4| {
            let slack: f64 = DRIFT.max(offset.abs() * f64::from(f32::EPSILON));
            (clock.y != speed || (f64::from(clock.x) - offset).abs() > slack).then_some(Vec4::new(
                offset as f32,
                speed,
                0.0,
                0.0,
            ))
        };
        for look in parts.groups.iter().filter_map(|group: &Group| group.look.as_ref()) {
            look.cloud.iter().for_each(|own| _ = own.material.set_clock(&mut clouds, correct));
            if let Some(ShadedLook { material, .. }) = look.shaded.as_ref().filter(|own: &&ShadedLook| own.source.moves)
                && let Some(clock) =
                    materials.get(material).and_then(|own: &MotionMaterial| correct(own.extension.clock))
                && let Some(mut own) = materials.get_mut(material)
            {
                own.extension.clock = clock;
            }
        }
    }
}

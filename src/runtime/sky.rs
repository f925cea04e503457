//! A sky of clouds that form, drift and dissolve without end.
//!
//! Each cloud is one entity that lives again and again in other places. They share a few shapes, so nothing is made
//! after the start.

use std::f32::consts::PI;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use kiln_clouds::Steering;
use kiln_core::base::random::Rng;
use kiln_core::base::{math, random};
use rand::RngExt;

use super::FaceCamera;
use super::components::{Arrange, Generated, Playback, Procedural, ProceduralOutput, Scaffold};
use crate::{Chain, Graph, IntoStep, nodes};

/// The different shapes. Each life is also turned and stretched in its own way.
const SHAPES: u32 = 8;

/// A sky that would need more clouds gets larger ones.
const MOST_CLOUDS: f32 = 256.0;

/// The share of its life in which a cloud grows, and that in which it dissolves.
const GROWING: f32 = 0.25;

/// The ground under a cloud, on average over its life, as a share of the square of its width.
const FOOTPRINT: f32 = 0.4;

pub(super) fn plugin(app: &mut App) {
    app.register_type::<CloudSky>().add_observer(clear).add_systems(PostUpdate, drift.in_set(Arrange::Sky));
}

/// Fills the sky around an entity with clouds that form, drift with the wind and dissolve. Any field can be changed live.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_kiln::CloudSky;
/// fn spawn(mut commands: Commands) {
///     commands.spawn(CloudSky::default().coverage(0.5).wind(Vec3::new(4.0, 0.0, 1.0)));
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[require(Transform, Visibility, Weather)]
#[reflect(Component, Default)]
#[type_path = "bevy_kiln"]
#[non_exhaustive]
pub struct CloudSky {
    /// Roughly the share of the ground that has a cloud above it, from 0 to 1.
    pub coverage: f32,
    /// The velocity of the clouds.
    pub wind: Vec3,
    /// How far from the entity there are clouds.
    pub radius: f32,
    /// The height of their bases above it.
    pub height: f32,
    /// The width of a typical cloud.
    pub width: f32,
    /// The seconds from when a typical cloud forms until it is gone. It is less if the wind would take it out of the sky.
    pub lifetime: f32,
    /// A graph of a flat or solid cloud that grows. Its seed picks the sky. With none, they are cumuli of vapour.
    pub cloud: Option<Procedural>,
}

impl Default for CloudSky {
    fn default() -> Self {
        Self {
            coverage: 0.3,
            wind: Vec3::X * 2.0,
            radius: 450.0,
            height: 90.0,
            width: 90.0,
            lifetime: 150.0,
            cloud: None,
        }
    }
}

macro_rules! setters {
    ($($field:ident: $type:ty),+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )+};
}

impl CloudSky {
    setters!(coverage: f32, wind: Vec3, radius: f32, height: f32, width: f32, lifetime: f32, cloud: Procedural);

    fn is_sound(&self) -> bool {
        let (sizes, others) =
            ([self.radius, self.width, self.lifetime], [self.coverage, self.height, self.wind.length()]);
        sizes.iter().all(|own: &f32| (1e-6..1e6).contains(own)) && others.iter().all(|own: &f32| own.abs() < 1e6)
    }

    /// The number of clouds, and their width.
    fn population(&self) -> (usize, f32) {
        let coverage: f32 = self.coverage.clamp(0.0, 1.0);
        // Clouds keep apart, and overlap only in a full sky. The curve is fitted to the shadows of cumuli.
        let layers: f32 = 1.0 + 1.3 * coverage.powi(4);
        let area: f32 = PI * self.radius * self.radius * coverage * layers / FOOTPRINT;
        let width: f32 = self.width.max((area / MOST_CLOUDS).sqrt());
        ((area / (width * width)).round() as usize, width)
    }
}

/// The state of a sky.
#[derive(Component, Default)]
struct Weather {
    /// The graph that was asked for, what the clouds are instances of, and the numbers that place them.
    source: Option<(Option<Procedural>, Procedural, Rng)>,
    clouds: Vec<Drifter>,
    /// Whether its first clouds have been spawned. Those that come later start as specks.
    is_filled: bool,
}

struct Drifter {
    entity: Entity,
    /// The box around its mesh, once that is known.
    bounds: Option<(Vec3, Vec3)>,
    life: Life,
}

#[derive(Clone, Copy)]
struct Life {
    /// The middle of its base.
    place: Vec3,
    turn: Quat,
    /// Factors on the typical width and lifetime.
    size: Vec3,
    length: f32,
    /// From 0 when it forms to 1 when it is gone.
    age: f32,
}

fn cumulus() -> Graph {
    let growth =
        nodes::Cloud3d::default().steering(Steering::default().aspect(2.8).scatter(0.35).floor(-0.12)).spacing(0.055);
    let cloud: Chain =
        Chain::new("cloud").then(growth).then(nodes::ApplyMaterial::default().input("material", "vapour"));
    Graph::from(cloud.then(nodes::Output::default())).chain(Chain::new("vapour").then(nodes::Vapour::default()))
}

fn drift(
    mut commands: Commands,
    (time, mut graphs): (Option<Res<Time>>, ResMut<Assets<Graph>>),
    mut skies: Query<(Entity, &CloudSky, &mut Weather)>,
    mut clouds: Query<(&mut Transform, &mut Playback, &ProceduralOutput), Allow<Disabled>>,
) {
    let elapsed: f32 = time.map_or(0.0, |time| time.delta_secs());
    for (owner, sky, weather) in &mut skies {
        if !sky.is_sound() {
            warn_once!(
                "a `CloudSky` stands still: its numbers must be under a million, and its sizes and lifetime above 0"
            );
            continue;
        }
        let Weather { source, clouds: drifters, is_filled } = weather.into_inner();
        let is_same = |asked: &Option<Procedural>| match (asked, &sky.cloud) {
            (Some(old), Some(new)) => old.is_same_as(new),
            (old, new) => old.is_none() && new.is_none(),
        };
        *is_filled &= source.take_if(|own| !is_same(&own.0)).is_none();
        let (_, model, rng) = source.get_or_insert_with(|| {
            drifters.drain(..).for_each(|own: Drifter| commands.entity(own.entity).try_despawn());
            let model: Procedural = sky.cloud.clone().unwrap_or_else(|| Procedural::new(graphs.add(cumulus())));
            (sky.cloud.clone(), model.clone().with_gpu_animation(), random::seeded(model.seed().into(), "sky"))
        });
        let (count, width) = sky.population();
        let lifetime: f32 = sky.lifetime.min(sky.radius / sky.wind.length()).max(1e-3);

        drifters.retain(|own: &Drifter| clouds.contains(own.entity));
        // One cloud goes first, so that a broken graph gives one error.
        let is_proven: bool = drifters.iter().any(|own: &Drifter| own.bounds.is_some());
        while drifters.len() < if is_proven { count } else { count.min(1) } {
            let shape: Procedural =
                model.clone().with_seed(model.seed().wrapping_mul(SHAPES).wrapping_add(drifters.len() as u32 % SHAPES));
            let unseen = (Transform::from_scale(Vec3::splat(1e-6)), Playback::paused_at(0.0));
            let age: f32 = if *is_filled { 0.0 } else { rng.random() };
            let life = Life::new(sky, lifetime, age, drifters, rng);
            drifters.push(Drifter {
                entity: commands.spawn((shape, unseen, ChildOf(owner), Generated, Scaffold)).id(),
                bounds: None,
                life,
            });
        }
        *is_filled |= is_proven || count == 0;
        for index in (0..drifters.len()).rev() {
            let life: &mut Life = &mut drifters[index].life;
            life.place += sky.wind * elapsed;
            life.age += elapsed / (lifetime * life.length);
            if index >= count {
                life.age = life.age.max(1.0 - life.age.min(GROWING));
            }
            match (life.age >= 1.0, index >= count) {
                (true, true) => commands.entity(drifters.swap_remove(index).entity).try_despawn(),
                (true, false) => drifters[index].life = Life::new(sky, lifetime, 0.0, drifters, rng),
                (false, _) => {}
            }
        }
        for own in drifters {
            if let Ok((mut transform, mut playback, output)) = clouds.get_mut(own.entity) {
                own.measure(output, &mut commands);
                own.place(&mut transform, width);
                playback.set_if_neq(own.life.clock(&playback, output.duration(), lifetime));
            }
        }
    }
}

impl Life {
    /// One that is as far from the `others` as a few tries find, and is within the sky halfway through.
    fn new(sky: &CloudSky, lifetime: f32, age: f32, others: &[Drifter], rng: &mut Rng) -> Self {
        let length: f32 = rng.random_range(0.7..1.3);
        let candidates: [Vec3; 6] = std::array::from_fn(|_| {
            let Vec2 { x, y } = math::circle_point(rng.random()) * sky.radius * rng.random::<f32>().sqrt();
            Vec3::new(x, sky.height + 0.05 * sky.width * rng.random::<f32>(), y)
                + sky.wind * (age - 0.5) * lifetime * length
        });
        let room = |place: &Vec3| others.iter().map(|own| own.life.place.distance(*place)).fold(sky.width, f32::min);
        let size: f32 = 0.55 + 1.15 * rng.random::<f32>().powi(2);
        Self {
            place: candidates.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or_default(),
            turn: math::axis_rotation(Vec3::Y, 360.0 * rng.random::<f32>()),
            size: Vec3::new(size, size * rng.random_range(0.75..1.05), size),
            length,
            age,
        }
    }

    /// The clock of a cloud that takes `duration` to grow. It is the `present` one for as long as that keeps time.
    fn clock(&self, present: &Playback, duration: f64, lifetime: f32) -> Playback {
        let grown: f64 = f64::from(self.age.min(1.0 - self.age) / GROWING).min(1.0);
        let way: f64 = if grown == 1.0 { 0.0 } else { f64::from(0.5 - self.age).signum() };
        let speed: f64 = way * duration / f64::from(GROWING * lifetime * self.length);
        let keeps_time: bool = (present.time - grown * duration).abs() <= 0.01 * duration
            && (present.speed - speed).abs() <= 0.1 * speed.abs();
        if keeps_time || !duration.is_normal() {
            *present
        } else {
            Playback { time: grown * duration, speed, ..default() }
        }
    }
}

impl Drifter {
    fn measure(&mut self, output: &ProceduralOutput, commands: &mut Commands) {
        if self.bounds.is_none() {
            self.bounds = output.geometries().next().and_then(|(name, geometry)| {
                let ((low, high), place) = (geometry.mesh.bounds()?, output.transform(name)?);
                math::bounds([place * low, place * high])
            });
            if self.is_flat() {
                commands.entity(self.entity).try_insert(FaceCamera::Upright);
            }
        }
    }

    fn is_flat(&self) -> bool {
        self.bounds.is_some_and(|(low, high)| high.z - low.z < 0.25 * (high.x - low.x))
    }

    fn place(&self, transform: &mut Transform, width: f32) {
        let Some((low, high)) = self.bounds else { return };
        // A cloud starts as a speck, which would otherwise appear at once.
        let presence: f32 = (50.0 * self.life.age.min(1.0 - self.life.age)).clamp(1e-3, 1.0);
        let scale: Vec3 = self.life.size * width / (high - low).xz().max_element();
        transform.rotation = if self.is_flat() { transform.rotation } else { self.life.turn };
        transform.scale = scale * presence;
        transform.translation = self.life.place - Vec3::Y * low.y * scale.y;
    }
}

fn clear(removed: On<Remove<CloudSky>>, skies: Query<&Weather, Allow<Disabled>>, mut commands: Commands) {
    for own in skies.get(removed.entity).into_iter().flat_map(|own: &Weather| &own.clouds) {
        commands.entity(own.entity).try_despawn();
    }
    commands.entity(removed.entity).try_remove::<Weather>();
}

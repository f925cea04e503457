//! An island with 1,000 different rocks and trees from two graphs, in a rolling sea under clouds.
//!
//! Each rock and tree has its own seed and three levels of detail. `--screenshot FILE` saves a
//! picture and exits.

mod common;

use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;

const PROPS: usize = 1000;
/// Pairs of a factor on the detail, and the distance up to which that level is drawn.
const LEVELS: [(f32, f32); 3] = [(1.0, 45.0), (0.6, 90.0), (0.35, 400.0)];

fn main() -> AppExit {
    common::app("world").add_systems(Startup, setup).add_systems(EguiPrimaryContextPass, panel).run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
    let graph = |name: &str| Procedural::new(assets.load(format!("graphs/{name}.kiln.ron")));
    commands.spawn((Name::new("island"), graph("world/island"))).observe(populate);
    commands.spawn((Name::new("sea"), graph("world/sea").with_gpu_animation()));
    for (seed, place, size) in [(1, [-28.0, 13.0, -50.0], 7.0), (2, [36.0, 15.0, -60.0], 8.0)] {
        let place: Transform = Transform::from_translation(place.into()).with_scale(Vec3::splat(size));
        commands.spawn((Name::new("cloud"), graph("cumulus_3d").with_seed(seed).with_detail(0.8), place));
    }
    for (seed, place, size) in
        [(3, [-75.0, 3.0, -190.0], 13.0), (4, [5.0, 12.0, -190.0], 14.0), (5, [100.0, 2.0, -190.0], 11.0)]
    {
        let place: Transform = Transform::from_translation(place.into()).with_scale(Vec3::splat(size));
        commands.spawn((Name::new("far cloud"), graph("cumulus").with_seed(seed), place, FaceCamera::Upright)).observe(
            |ready: On<ProceduralReady>, mut commands: Commands| {
                ready.parts.iter().for_each(|&part| _ = commands.entity(part).insert_if_new(NotShadowCaster));
            },
        );
    }
    let camera: Entity =
        common::stage(&mut commands, &mut images, Vec3::new(0.0, 22.0, 88.0), Vec3::new(0.0, 6.0, 0.0));
    commands.entity(camera).insert(DistanceFog {
        color: common::SKY,
        falloff: FogFalloff::Linear { start: 130.0, end: 600.0 },
        ..default()
    });
}

/// Stands rocks and trees on the island's dry vertices, whenever it has been built.
fn populate(
    ready: On<ProceduralReady>,
    mut commands: Commands,
    assets: Res<AssetServer>,
    outputs: Query<&ProceduralOutput>,
    earlier: Query<Entity, With<Prop>>,
) {
    let Some(island) = outputs.get(ready.entity).ok().and_then(ProceduralOutput::geometry) else { return };
    earlier.iter().for_each(|prop| commands.entity(prop).despawn());
    // The island's vertices crowd its middle, so those there are thinned out.
    let is_site = |&(index, at): &(usize, &Vec3)| at.y > 0.2 && (index * 7919 % 30) < at.xz().length() as usize;
    let sites = island
        .mesh
        .positions()
        .iter()
        .enumerate()
        .filter(is_site)
        .sample(&mut Xoshiro256PlusPlus::seed_from_u64(0), PROPS);
    for (seed, (_, &at)) in (1_u32..).zip(sites) {
        let prop: Procedural = match at.y < 1.0 || seed % 6 == 0 {
            true => Procedural::new(assets.load("graphs/world/rock.kiln.ron")),
            false => Procedural::new(assets.load("graphs/world/tree.kiln.ron"))
                .with("leafy", at.y + ((seed % 7) as f32) * 0.5 < 4.8),
        };
        let place = Transform {
            translation: at,
            rotation: Quat::from_rotation_y(seed as f32),
            scale: Vec3::splat(0.8 + (seed % 5) as f32 * 0.12),
        };
        commands.spawn((Prop, prop.with_seed(seed).with_levels(LEVELS), place));
    }
}

#[derive(Component)]
struct Prop;

fn panel(mut contexts: EguiContexts, progress: KilnProgress, mut props: Query<&mut Procedural, With<Prop>>) -> Result {
    egui::Window::new("World").resizable(false).default_width(200.0).show(contexts.ctx_mut()?, |ui| {
        ui.add(egui::ProgressBar::new(progress.fraction()).text(format!("{} pending", progress.pending().count())));
        ui.label(format!("{} rocks and trees", props.count()));
        if ui.button("New seeds").clicked() {
            for mut prop in &mut props {
                let next: u32 = prop.seed().wrapping_add(PROPS as u32);
                prop.set_seed(next);
            }
        }
    });
    Ok(())
}

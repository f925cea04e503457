//! Saving a picture of an example, and checking that its named models are in it.
//!
//! A second picture is taken with the models hidden. A model appears if the two differ where it is.

use bevy::camera::primitives::Aabb;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy_kiln::prelude::*;

/// The frames that the renderer gets to catch up with the models, and with their being hidden.
const SETTLING_FRAMES: u32 = 6;
const HIDING_FRAMES: u32 = 2;

/// The share of the rectangle around a model that it must cover.
const LEAST_COVER: f32 = 0.05;

pub struct ScreenshotPlugin {
    pub path: String,
}

#[derive(Resource)]
struct Shoot {
    path: String,
    settled_frames: u32,
    /// With the models, and without.
    pictures: [Option<Image>; 2],
}

impl Plugin for ScreenshotPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(Shoot { path: self.path.clone(), settled_frames: 0, pictures: default() })
            .insert_resource(KilnSettings::blocking())
            .add_systems(Update, (skip_to_the_end, shoot_when_settled, examine))
            .add_observer(|_: On<ProceduralFailed>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::error()));
    }
}

fn skip_to_the_end(mut clocks: Query<&mut Playback, Added<Playback>>) {
    for mut clock in clocks.iter_mut().filter(|clock| !clock.paused) {
        *clock = Playback::finished();
    }
}

/// Nothing is drawn until all is ready or after the last picture, since a software renderer may take seconds for a frame.
fn shoot_when_settled(
    mut commands: Commands,
    mut shoot: ResMut<Shoot>,
    statuses: Query<&ProceduralStatus>,
    models: Query<&mut Visibility, (With<Name>, With<ProceduralOutput>)>,
    cameras: Query<&mut Camera>,
) {
    let is_ready: bool = !statuses.is_empty() && statuses.iter().all(|status| *status == ProceduralStatus::Ready);
    shoot.settled_frames += u32::from(is_ready);
    let is_drawing: bool = (1..=SETTLING_FRAMES + HIDING_FRAMES).contains(&shoot.settled_frames);
    cameras.into_iter().for_each(|mut camera: Mut<Camera>| camera.is_active = is_drawing);
    if !is_ready {
        return;
    }
    let keep = |index: usize| {
        move |taken: On<ScreenshotCaptured>, mut shoot: ResMut<Shoot>| shoot.pictures[index] = Some(taken.image.clone())
    };
    if shoot.settled_frames == SETTLING_FRAMES {
        let mut shot: EntityCommands = commands.spawn(Screenshot::primary_window());
        if cfg!(target_family = "wasm") {
            shot.observe(save_to_disk(shoot.path.clone()));
        }
        shot.observe(keep(0));
    } else if shoot.settled_frames == SETTLING_FRAMES + 1 {
        models.into_iter().for_each(|mut visibility: Mut<Visibility>| *visibility = Visibility::Hidden);
    } else if shoot.settled_frames == SETTLING_FRAMES + HIDING_FRAMES {
        commands.spawn(Screenshot::primary_window()).observe(keep(1));
    }
}

fn examine(
    shoot: Res<Shoot>,
    models: Query<(&Name, &ProceduralOutput)>,
    parts: Query<(&Aabb, &GlobalTransform)>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    let [Some(with_models), Some(without)] = &shoot.pictures else { return Ok(()) };
    #[cfg(not(target_family = "wasm"))]
    {
        with_models.clone().try_into_dynamic()?.to_rgb8().save(&shoot.path)?;
        println!("Saved {}", shoot.path);
    }
    let pixels_per_point: f32 = camera.0.target_scaling_factor().unwrap_or(1.0);
    let mut all_appear: bool = true;
    for (name, output) in &models {
        let on_screen = |(bounds, transform): (&Aabb, &GlobalTransform)| {
            [0, 1, 2, 3, 4, 5, 6, 7].map(|corner: u8| {
                let point = Vec3A::select(
                    BVec3A::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0),
                    bounds.max(),
                    bounds.min(),
                );
                camera.0.world_to_viewport(camera.1, transform.transform_point(point.into())).ok()
            })
        };
        let area: Rect = parts
            .iter_many(output.parts())
            .matched()
            .flat_map(on_screen)
            .flatten()
            .fold(Rect::EMPTY, |area, point| area.union_point(point * pixels_per_point));
        let cover: f32 = super::differing_share(with_models, without, area);
        info!("{name} covers {:.0}% of its rectangle", cover * 100.0);
        all_appear &= cover >= LEAST_COVER;
    }
    exit.write(if all_appear { AppExit::Success } else { AppExit::error() });
    Ok(())
}

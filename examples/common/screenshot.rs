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
    with_models: Option<Image>,
}

impl Plugin for ScreenshotPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(Shoot { path: self.path.clone(), settled_frames: 0, with_models: None })
            .insert_resource(KilnSettings::blocking())
            .add_systems(Update, (skip_to_the_end, shoot_when_settled))
            .add_observer(|_: On<ProceduralFailed>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::error()));
    }
}

fn skip_to_the_end(mut clocks: Query<&mut Playback, Added<Playback>>) {
    for mut clock in clocks.iter_mut().filter(|clock| !clock.paused) {
        *clock = Playback::finished();
    }
}

/// Nothing is drawn until all is ready, since a software renderer may take seconds for a frame.
fn shoot_when_settled(
    mut commands: Commands,
    mut shoot: ResMut<Shoot>,
    statuses: Query<&ProceduralStatus>,
    cameras: Query<&mut Camera>,
) {
    let is_ready: bool = !statuses.is_empty() && statuses.iter().all(|status| *status == ProceduralStatus::Ready);
    cameras.into_iter().for_each(|mut camera: Mut<Camera>| camera.is_active = is_ready || shoot.settled_frames > 0);
    if is_ready {
        shoot.settled_frames += 1;
        if shoot.settled_frames == SETTLING_FRAMES {
            let mut shot: EntityCommands = commands.spawn(Screenshot::primary_window());
            if cfg!(target_family = "wasm") && shoot.with_models.is_none() {
                shot.observe(save_to_disk(shoot.path.clone()));
            }
            shot.observe(examine);
        }
    }
}

fn examine(
    captured: On<ScreenshotCaptured>,
    mut shoot: ResMut<Shoot>,
    mut models: Query<(&Name, &ProceduralOutput, &mut Visibility)>,
    parts: Query<(&Aabb, &GlobalTransform)>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    let Some(with_models) = &shoot.with_models else {
        #[cfg(not(target_family = "wasm"))]
        {
            captured.image.clone().try_into_dynamic()?.to_rgb8().save(&shoot.path)?;
            println!("Saved {}", shoot.path);
        }
        (shoot.with_models, shoot.settled_frames) = (Some(captured.image.clone()), SETTLING_FRAMES - HIDING_FRAMES);
        models.iter_mut().for_each(|(.., mut visibility)| *visibility = Visibility::Hidden);
        return Ok(());
    };
    let pixels_per_point: f32 = camera.0.target_scaling_factor().unwrap_or(1.0);
    let mut all_appear: bool = true;
    for (name, output, _) in &models {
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
            .flat_map(on_screen)
            .flatten()
            .fold(Rect::EMPTY, |area, point| area.union_point(point * pixels_per_point));
        let cover: f32 = super::differing_share(with_models, &captured.image, area);
        info!("{name} covers {:.0}% of its rectangle", cover * 100.0);
        all_appear &= cover >= LEAST_COVER;
    }
    exit.write(if all_appear { AppExit::Success } else { AppExit::error() });
    Ok(())
}

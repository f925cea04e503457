//! Waiting for new assets to reach the GPU.
//!
//! Under a limit in `RenderAssetBytesPerFrame`, that can take frames. A part that already had the new
//! mesh would be missing from them, and an animated one from all.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::render::mesh::RenderMesh;
use bevy::render::render_asset::{RenderAssetBytesPerFrame, RenderAssets};
use bevy::render::texture::GpuImage;
use bevy::render::{Render, RenderApp, RenderSystems};

use super::parts::Parts;
use crate::runtime::schedule::Evaluated;

/// A result is shown after this long in any case, since a renderer can stand still.
const PATIENCE: Duration = Duration::from_secs(5);

/// The assets that one result waits for.
struct Upload {
    meshes: Vec<AssetId<Mesh>>,
    images: Vec<AssetId<Image>>,
    since: Instant,
    is_done: AtomicBool,
}

/// On an instance whose next result waits.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub(super) struct Uploading(Arc<Upload>);

/// In both worlds, if there is a renderer.
#[derive(Resource, Clone, Default)]
struct Uploads(Arc<Mutex<Vec<Weak<Upload>>>>);

pub(super) fn plugin(app: &mut App) {
    let uploads = Uploads::default();
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer.insert_resource(uploads.clone()).add_systems(Render, report.after(RenderSystems::PrepareAssets));
        app.insert_resource(uploads);
    }
}

/// Whether an instance's next result can be drawn. The first call for a result starts the wait.
pub(super) fn are_done(world: &mut World, owner: Entity, parts: &Parts, result: &Evaluated) -> bool {
    if let Some(Uploading(upload)) = world.get(owner) {
        let is_done: bool = upload.is_done.load(Ordering::Relaxed) || upload.since.elapsed() > PATIENCE;
        return is_done && world.entity_mut(owner).take::<Uploading>().is_some();
    }
    let is_limited =
        |_: &Uploads| world.get_resource::<RenderAssetBytesPerFrame>().is_some_and(|own| own.max_bytes.is_some());
    let Some(uploads) = world.get_resource::<Uploads>().cloned().filter(is_limited) else { return true };
    let looks = || parts.next.iter().flatten().map(|next| &next.look);
    if looks().all(|look| parts.groups.iter().any(|group| group.look.as_ref() == Some(look))) {
        return true;
    }
    let all = result.outputs.iter().flat_map(|baked| baked.parts());
    let (materials, tables) = (
        all.clone().map(|part| &part.material),
        all.filter_map(|part| {
            part.shaded.as_ref().map(|own| &own.table).or(part.growing.as_ref().map(|own| &own.image))?.id()
        }),
    );
    let upload = Arc::new(Upload {
        meshes: looks().map(|look| look.mesh.id()).collect(),
        images: materials.flat_map(|material| material.added_images()).chain(tables).collect(),
        since: Instant::now(),
        is_done: AtomicBool::new(false),
    });
    uploads.0.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&upload));
    world.get_entity_mut(owner).map(|mut owner: EntityWorldMut| _ = owner.insert(Uploading(upload))).is_err()
}

fn report(uploads: Res<Uploads>, meshes: Res<RenderAssets<RenderMesh>>, images: Res<RenderAssets<GpuImage>>) {
    let is_pending = |upload: Arc<Upload>| {
        let is_done: bool = upload.meshes.iter().all(|&mesh| meshes.get(mesh).is_some())
            && upload.images.iter().all(|&image| images.get(image).is_some());
        upload.is_done.store(is_done, Ordering::Relaxed);
        !is_done
    };
    uploads.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|upload| upload.upgrade().is_some_and(is_pending));
}

//! The files and assets that each instance reads.

use std::any::TypeId;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use bevy::asset::{LoadState, UntypedAssetId, UntypedAssetLoadFailedEvent};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::{Bitmap, Texture};
use kiln_graph as graph;
use kiln_graph::{Loaded, Origin, Value, paths};

use super::files::Files;
use super::graphs::PATIENCE;
use crate::runtime::components::{Due, mark_stale};
use crate::{FileError, Geometry, NodeError, Source};

/// The content of a source. Converting an asset is left to the first task that needs it.
type Content = Arc<LazyLock<Result<Loaded, FileError>, Box<dyn FnOnce() -> Result<Loaded, FileError> + Send>>>;

fn lazy(make: impl FnOnce() -> Result<Loaded, FileError> + Send + 'static) -> Content {
    Arc::new(LazyLock::new(Box::new(make)))
}

/// On an instance: the sources that its last evaluation named.
#[derive(Component)]
pub(in crate::runtime) struct Reads {
    sources: Vec<(Source, Held)>,
    /// The frame in which they were asked for.
    since: u64,
}

enum Held {
    File(Arc<str>),
    Asset(UntypedHandle),
    Refused(FileError),
}

impl Reads {
    /// Loads and watches the sources that an instance's graph now names, and lets go of the others.
    pub fn set(entity: &mut EntityWorldMut, sources: Vec<Source>) {
        let mut seen: HashSet<&Source> = HashSet::new();
        let distinct: Vec<&Source> = sources.iter().filter(|&source| seen.insert(source)).collect();
        let before = entity.get::<Self>().into_iter().flat_map(|reads| &reads.sources);
        if before.map(|(source, _)| source).eq(distinct.iter().copied()) {
            return;
        }
        let since: u64 = entity.resource::<Due>().frame;
        let mut files: Mut<Files> = entity.resource_mut();
        let hold = |source: &Source| {
            let held: Held = match &source.0 {
                Origin::Nothing => return None,
                Origin::Asset(handle) => Held::Asset(handle.clone()),
                Origin::Path { path, written_in } => match paths::resolve(path, written_in.as_deref()) {
                    Ok(resolved) => Held::File(files.open(&resolved)),
                    Err(cause) => Held::Refused(FileError::new(path, cause)),
                },
            };
            Some((source.clone(), held))
        };
        let sources: Vec<(Source, Held)> = distinct.into_iter().filter_map(hold).collect();
        entity.insert(Self { sources, since });
    }
}

/// The meshes and images from code that instances read, until they change.
#[derive(Resource, Default)]
pub(super) struct ConvertedAssets(HashMap<UntypedAssetId, Content>);

/// The sources of one instance, as a task takes them along.
#[derive(Default)]
pub(in crate::runtime) struct Snapshot(Vec<(Source, Content)>);

impl graph::Files for Snapshot {
    fn get(&self, source: &Source) -> Option<Result<Loaded, FileError>> {
        self.0.iter().find(|(known, _)| known == source).map(|(_, content)| Result::clone(content))
    }
}

#[derive(SystemParam)]
pub(in crate::runtime) struct SourceAssets<'w> {
    server: Res<'w, AssetServer>,
    files: Res<'w, Files>,
    meshes: Res<'w, Assets<Mesh>>,
    images: Res<'w, Assets<Image>>,
    converted: ResMut<'w, ConvertedAssets>,
}

impl SourceAssets<'_> {
    /// The content of each source in this `frame`, or `None` while any is loading.
    pub fn snapshot(&mut self, reads: &Reads, frame: u64) -> Option<Snapshot> {
        let content = |(source, held): &(Source, Held)| {
            let known: Result<Loaded, FileError> = match held {
                Held::File(key) => self.files.get(key)?.clone().map_err(|error: FileError| FileError {
                    cause: paths::explain(&source.to_string(), &error.cause),
                    ..error
                }),
                Held::Refused(error) => Err(error.clone()),
                Held::Asset(handle) => match (self.server.load_state(handle), self.convert(source, handle.id())) {
                    (LoadState::Failed(error), _) => Err(FileError::new(source.to_string(), error)),
                    (_, Some(content)) => return Some((source.clone(), content)),
                    (LoadState::Loading, None) => return None,
                    _ if frame < reads.since + u64::from(PATIENCE) => return None,
                    _ => Err(FileError::new(source.to_string(), "the handle refers to no asset")),
                },
            };
            Some((source.clone(), lazy(|| known)))
        };
        reads.sources.iter().map(content).collect::<Option<_>>().map(Snapshot)
    }

    /// `None` if there is no such asset.
    fn convert(&mut self, source: &Source, id: UntypedAssetId) -> Option<Content> {
        if let Some(content) = self.converted.0.get(&id) {
            return Some(content.clone());
        }
        let name: String = source.to_string();
        let found = move |result: Result<(u128, Value), NodeError>| match result {
            Ok((fingerprint, value)) => Ok(Loaded::new(value, fingerprint)),
            Err(error) => Err(FileError::new(name, error)),
        };
        let content: Content = if id.type_id() == TypeId::of::<Mesh>() {
            let mesh: Mesh = self.meshes.get(id.typed_unchecked())?.clone();
            lazy(move || {
                found(PolyMesh::try_from(&mesh).map(|mesh| (mesh.fingerprint(), Value::new(Geometry::from(mesh)))))
            })
        } else if id.type_id() == TypeId::of::<Image>() {
            let image: Image = self.images.get(id.typed_unchecked())?.clone();
            lazy(move || {
                found(Bitmap::try_from(&image).map(|image| (image.fingerprint(), Value::new(Texture::new(image)))))
            })
        } else {
            lazy(move || found(Err(NodeError::input("it is neither a `Mesh` nor an `Image`"))))
        };
        self.converted.0.insert(id, content.clone());
        Some(content)
    }
}

/// Marks the instances that read a file or asset that has changed.
pub(super) fn notice_changes(
    mut commands: Commands,
    (mut meshes, mut images): (MessageReader<AssetEvent<Mesh>>, MessageReader<AssetEvent<Image>>),
    mut failures: MessageReader<UntypedAssetLoadFailedEvent>,
    (files, mut converted): (Res<Files>, ResMut<ConvertedAssets>),
    readers: Query<(Entity, &Reads), Allow<Disabled>>,
) {
    let events = meshes.read().filter_map(subject).chain(images.read().filter_map(subject));
    let assets: HashSet<UntypedAssetId> = events.chain(failures.read().map(|failure| failure.id)).collect();
    if assets.is_empty() && files.changed.is_empty() {
        return;
    }
    converted.0.retain(|id, _| !assets.contains(id));
    let has_changed = |(_, held): &(Source, Held)| match held {
        Held::File(key) => files.changed.contains(key),
        Held::Asset(handle) => assets.contains(&handle.id()),
        Held::Refused(_) => false,
    };
    let stale = readers.iter().filter(|(_, reads)| reads.sources.iter().any(has_changed));
    let stale: Vec<Entity> = stale.map(|(entity, _)| entity).collect();
    commands.queue(move |world: &mut World| mark_stale(world, &stale));
}

/// The asset whose content an event says is different now.
fn subject<A: Asset>(event: &AssetEvent<A>) -> Option<UntypedAssetId> {
    match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => Some(id.untyped()),
        AssetEvent::Unused { .. } | AssetEvent::LoadedWithDependencies { .. } => None,
    }
}

//! The files and assets that instances read.

use std::any::TypeId;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use bevy::asset::{LoadState, UntypedAssetId, UntypedAssetLoadFailedEvent};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::instance::enqueue;
use super::loader::{self, SourceFile};
use crate::format::paths;
use crate::graph::{Files, Loaded, Origin, Value};
use crate::mesh::PolyMesh;
use crate::texture::{Bitmap, Texture};
use crate::{FileError, Geometry, NodeError, Source};

/// The content of a source. Converting an asset is left to the first task that needs it.
type Content = Arc<LazyLock<Result<Loaded, FileError>, Box<dyn FnOnce() -> Result<Loaded, FileError> + Send>>>;

fn lazy(make: impl FnOnce() -> Result<Loaded, FileError> + Send + 'static) -> Content {
    Arc::new(LazyLock::new(Box::new(make)))
}

/// On an instance: the sources that its last evaluation named, each with its asset.
#[derive(Component, Default)]
pub(super) struct Reads(Vec<(Source, Result<UntypedHandle, FileError>)>);

impl Reads {
    /// Starts loading the files among `sources`, apart from those in `before`.
    pub fn new(sources: Vec<Source>, before: Option<&Self>, server: &AssetServer) -> Self {
        let open = |source: Source| {
            let known = before.and_then(|before| before.0.iter().find(|(known, _)| *known == source));
            let asset = known.map(|(_, asset)| asset.clone()).or_else(|| match &source.0 {
                Origin::Nothing => None,
                Origin::Asset(handle) => Some(Ok(handle.clone())),
                Origin::Path { path, written_in } => Some(match paths::resolve(path, written_in.as_deref()) {
                    Ok(resolved) => Ok(server.load::<SourceFile>(loader::asset_path(&resolved)).untyped()),
                    Err(cause) => Err(FileError::new(path, cause)),
                }),
            });
            Some((source, asset?))
        };
        Self(sources.into_iter().filter_map(open).collect())
    }

    /// Whether these are exactly the sources.
    pub fn are(&self, sources: &[Source]) -> bool {
        self.0.iter().map(|(source, _)| source).eq(sources)
    }
}

/// The meshes and images from code that instances read, until they change.
#[derive(Resource, Default)]
pub(super) struct ConvertedAssets(HashMap<UntypedAssetId, Content>);

/// The sources of one instance, as a task takes them along.
#[derive(Default)]
pub(super) struct Snapshot(Vec<(Source, Content)>);

impl Files for Snapshot {
    fn get(&self, source: &Source) -> Option<Result<Loaded, FileError>> {
        self.0.iter().find(|(known, _)| known == source).map(|(_, content)| Result::clone(content))
    }
}

#[derive(SystemParam)]
pub(super) struct SourceAssets<'w> {
    server: Res<'w, AssetServer>,
    files: Res<'w, Assets<SourceFile>>,
    meshes: Res<'w, Assets<Mesh>>,
    images: Res<'w, Assets<Image>>,
    converted: ResMut<'w, ConvertedAssets>,
}

impl SourceAssets<'_> {
    /// The content of each source, or `None` while any is loading.
    pub fn snapshot(&mut self, reads: &Reads) -> Option<Snapshot> {
        let content = |(source, asset): &(Source, Result<UntypedHandle, FileError>)| match asset.clone() {
            Ok(handle) => Some((source.clone(), self.content(source, &handle)?)),
            Err(error) => Some((source.clone(), lazy(|| Err(error)))),
        };
        reads.0.iter().map(content).collect::<Option<_>>().map(Snapshot)
    }

    fn content(&mut self, source: &Source, handle: &UntypedHandle) -> Option<Content> {
        let (id, name) = (handle.id(), handle.path().map_or_else(|| source.to_string(), ToString::to_string));
        if let LoadState::Failed(error) = self.server.load_state(id) {
            return Some(lazy(move || Err(FileError::new(name, loader::cause_of(&error)))));
        }
        if let Ok(file) = id.try_typed::<SourceFile>() {
            let loaded: Result<Loaded, FileError> = self.files.get(file)?.0.clone();
            return Some(lazy(|| loaded));
        }
        if let Some(content) = self.converted.0.get(&id) {
            return Some(content.clone());
        }
        let found = move |result: Result<(u128, Value), NodeError>| match result {
            Ok((fingerprint, value)) => Ok(Loaded { value, fingerprint, warnings: Vec::new() }),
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
    mut files: MessageReader<AssetEvent<SourceFile>>,
    (mut meshes, mut images): (MessageReader<AssetEvent<Mesh>>, MessageReader<AssetEvent<Image>>),
    mut failures: MessageReader<UntypedAssetLoadFailedEvent>,
    mut converted: ResMut<ConvertedAssets>,
    readers: Query<(Entity, &Reads)>,
) {
    let events = files
        .read()
        .filter_map(subject)
        .chain(meshes.read().filter_map(subject))
        .chain(images.read().filter_map(subject));
    let changed: HashSet<UntypedAssetId> = events.chain(failures.read().map(|failure| failure.id)).collect();
    if changed.is_empty() {
        return;
    }
    converted.0.retain(|id, _| !changed.contains(id));
    for (entity, reads) in &readers {
        if reads.0.iter().any(|(_, asset)| asset.as_ref().is_ok_and(|handle| changed.contains(&handle.id()))) {
            commands.queue(move |world: &mut World| enqueue(world, entity));
        }
    }
}

/// The asset whose content an event says is different now.
fn subject<A: Asset>(event: &AssetEvent<A>) -> Option<UntypedAssetId> {
    match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => Some(id.untyped()),
        AssetEvent::Unused { .. } | AssetEvent::LoadedWithDependencies { .. } => None,
    }
}

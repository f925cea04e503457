//! The asset loaders. `.meta` files name them by their type paths, so those never change.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetServerMode, LoadContext};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;
use kiln_formats::graph_file;

use super::{SharedRegistry, reading};
use crate::{FileError, Graph, GraphError};

/// The endings of the files that graphs read.
const SOURCE_ENDINGS: [&str; 20] = [
    "obj", "mtl", "gltf", "glb", "bin", "png", "jpg", "jpeg", "webp", "tga", "OBJ", "MTL", "GLTF", "GLB", "BIN", "PNG",
    "JPG", "JPEG", "WEBP", "TGA",
];

pub(super) fn plugin(app: &mut App) {
    let shared: SharedRegistry = app.world().resource::<SharedRegistry>().clone();
    app.init_asset::<Graph>()
        .init_asset::<SourceFile>()
        .register_asset_loader(GraphLoader(shared))
        .add_systems(PreStartup, register_source_loader);
    #[cfg(feature = "kit")]
    for (name, text) in crate::kit::ASSETS {
        let path = std::path::PathBuf::from(format!("bevy_kiln/kit/{name}.kiln.ron"));
        let files: &bevy::asset::io::embedded::EmbeddedAssetRegistry = app.world().resource();
        files.insert_asset(path.clone(), &path, text.as_bytes());
    }
}

#[derive(TypePath)]
#[type_path = "bevy_kiln::runtime::loader"]
struct GraphLoader(SharedRegistry);

impl AssetLoader for GraphLoader {
    type Asset = Graph;
    type Settings = ();
    type Error = GraphError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Graph, GraphError> {
        let path: String = context.path().to_string();
        let bytes: Vec<u8> = reading::to_end(reader, &path, self.0.limits().graph_bytes).await?;
        let (registry, limits) = &*self.0.read();
        graph_file::read(&path, &bytes, registry, limits)
    }

    fn extensions(&self) -> &[&str] {
        &["kiln.ron", "kiln"]
    }
}

/// Stands for a file that graphs read. It has no content, and only tells of the asset server's reloads.
#[derive(Asset, TypePath)]
pub(super) struct SourceFile;

#[derive(TypePath)]
#[type_path = "bevy_kiln::runtime::loader"]
struct SourceLoader(Vec<&'static str>);

impl AssetLoader for SourceLoader {
    type Asset = SourceFile;
    type Settings = ();
    type Error = FileError;

    async fn load(&self, _: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> Result<SourceFile, FileError> {
        Ok(SourceFile)
    }

    fn extensions(&self) -> &[&str] {
        &self.0
    }
}

/// The asset processor leaves out any file that no loader claims. This claims those that graphs read
/// and the game does not, once the game's own loaders are there.
fn register_source_loader(server: Res<AssetServer>) {
    let is_unclaimed = |ending: &&str| {
        server.mode() == AssetServerMode::Processed
            && matches!(now_or_never(server.get_asset_loader_with_extension(ending)), Some(Err(_)))
    };
    server.register_loader(SourceLoader(SOURCE_ENDINGS.into_iter().filter(is_unclaimed).collect()));
}

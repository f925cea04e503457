//! The files that graphs name, for the command line.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use kiln_formats::content::{Reading, Stage};
use kiln_graph::{Files, Loaded, Origin, Registry, paths};

use crate::disk::{find, read};
use crate::{FileError, Limits, Source, kit};

/// The files that graphs name, each read once.
pub(super) struct Disk {
    registry: Registry,
    limits: Limits,
    loaded: RefCell<HashMap<Source, Result<Loaded, FileError>>>,
}

impl Disk {
    pub fn new(registry: Registry, limits: Limits) -> Self {
        Self { registry, limits, loaded: RefCell::default() }
    }

    fn load(&self, source: &Source) -> Result<Loaded, FileError> {
        let file: PathBuf = match &source.0 {
            Origin::Path { path, .. } if path.contains("://") => path.into(),
            Origin::Path { path, written_in: Some(graph) } => {
                as_in_game(path, Path::new(&**graph)).map_err(|cause| FileError::new(path, cause))?
            }
            _ => source.to_string().into(),
        };
        let explained =
            |error: FileError| FileError { cause: paths::explain(&source.to_string(), &error.cause), ..error };
        let (name, bytes) = (file.to_string_lossy(), read_any(&file, self.limits.file_bytes).map_err(explained)?);
        let name: String = kit::find(&name).map_or(name.into(), |(path, _)| path);
        let mut reading = Reading::new(&name, &bytes);
        loop {
            match reading.advance(&self.registry, &self.limits) {
                Stage::Done(result) => return result,
                Stage::Needs(names) => names.into_iter().for_each(|name: String| {
                    let sidecar: PathBuf = find(file.parent().unwrap_or(Path::new("")), &name);
                    reading.supply(name, read(&sidecar, self.limits.file_bytes).map_err(|error| error.cause));
                }),
            }
        }
    }
}

/// The bytes of a file, or of an asset of the kit.
pub(super) fn read_any(file: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let Some(name) = file.to_str().filter(|own: &&str| own.contains("://")) else { return read(file, limit) };
    let cause = || paths::resolve(name, None).err().unwrap_or_else(|| "only a game has that asset source".to_owned());
    kit::find(name).map(|(_, text)| text.into()).ok_or_else(|| FileError::new(name, cause()))
}

impl Files for Disk {
    fn get(&self, source: &Source) -> Option<Result<Loaded, FileError>> {
        Some(self.loaded.borrow_mut().entry(source.clone()).or_insert_with(|| self.load(source)).clone())
    }
}

/// Where a game would find `path`, if the nearest folder above `graph` that is called `assets`
/// were its asset root. A graph outside any such folder may name any file from its own folder.
fn as_in_game(path: &str, graph: &Path) -> Result<PathBuf, String> {
    let graph: PathBuf = std::fs::canonicalize(graph).map_err(|error| error.to_string())?;
    let Some(root) = asset_root(&graph) else {
        return Ok(graph.with_file_name("").join(path.replace('\\', "/")));
    };
    let written_in = graph.strip_prefix(root).unwrap_or(&graph).to_string_lossy();
    Ok(root.join(paths::resolve(path, Some(&written_in))?))
}

/// The nearest folder above a file that is called `assets`.
pub(super) fn asset_root(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|folder| folder.ends_with("assets"))
}

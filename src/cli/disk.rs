//! Reading and writing files for the command line.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::format::content::{Reading, Stage};
use crate::format::paths;
use crate::graph::{Files, Loaded, Origin, Registry};
use crate::{FileError, Limits, Source};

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
            Origin::Path { path, written_in: Some(graph) } => {
                as_in_game(path, Path::new(&**graph)).map_err(|cause| FileError::new(path, cause))?
            }
            _ => source.to_string().into(),
        };
        let (name, bytes) = (file.to_string_lossy(), read(&file, self.limits.file_bytes)?);
        let mut reading = Reading::new(&name, &bytes);
        loop {
            match reading.advance(&self.registry, &self.limits) {
                Stage::Done(result) => return result,
                Stage::Needs(names) => names.into_iter().for_each(|name: String| {
                    let sidecar: PathBuf = file.parent().unwrap_or(Path::new("")).join(&name);
                    reading.supply(name, read(&sidecar, self.limits.file_bytes).map_err(|error| error.cause));
                }),
            }
        }
    }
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
    let Some(root) = graph.ancestors().skip(1).find(|folder| folder.ends_with("assets")) else {
        return Ok(graph.with_file_name("").join(path.replace('\\', "/")));
    };
    let written_in = graph.strip_prefix(root).unwrap_or(&graph).to_string_lossy();
    Ok(root.join(paths::resolve(path, Some(&written_in))?))
}

/// A file's bytes, unless there are more than `limit`.
pub(super) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let read = || {
        let too_large = || io::Error::other(format!("the file is larger than the limit of {limit} bytes"));
        let file = File::open(path)?;
        if file.metadata()?.len() > limit {
            return Err(too_large());
        }
        let mut bytes: Vec<u8> = Vec::new();
        file.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => FileError::new(path.to_string_lossy(), "the file does not exist"),
        _ => FileError::new(path.to_string_lossy(), error),
    })
}

/// Writes every file in full under a temporary name before it renames any, so that a failure
/// leaves the earlier files as they were.
pub(super) fn write_all(files: &[(PathBuf, Vec<u8>)]) -> Result<(), FileError> {
    let failed = |path: &Path, error: io::Error| {
        FileError::new(path.to_string_lossy(), format!("cannot be written: {}", error.kind()))
    };
    let stage = |path: &Path, bytes: &[u8]| {
        let folder: &Path = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Created as any file is, and not for its owner alone as temporary files are.
        let mut staged =
            tempfile::Builder::new().prefix(".kiln").make_in(folder, |name: &Path| File::create_new(name))?;
        staged.write_all(bytes)?;
        staged.as_file().sync_all().map(|()| staged)
    };
    let staged = files.iter().map(|(path, bytes)| stage(path, bytes).map_err(|error| failed(path, error)));
    for (staged, (path, _)) in staged.collect::<Result<Vec<NamedTempFile>, FileError>>()?.into_iter().zip(files) {
        staged.persist(path).map_err(|error| failed(path, error.error))?;
    }
    Ok(())
}

//! Reading and writing whole files, for the command line and the editor.

use std::fs::File;
use std::io;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use kiln_graph::paths;
use tempfile::NamedTempFile;

use crate::FileError;

/// A file's bytes, unless there are more than `limit`.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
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
        io::ErrorKind::NotFound => FileError::new(path.to_string_lossy(), kiln_graph::paths::MISSING),
        _ => FileError::new(path.to_string_lossy(), error),
    })
}

/// Writes every file in full under a temporary name before it renames any, so that a failure
/// leaves the earlier files as they were.
pub(crate) fn write_all(files: &[(PathBuf, Vec<u8>)]) -> Result<(), FileError> {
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

/// The file that a model names, which may be spelt in another letter case.
pub(crate) fn find(folder: &Path, name: &str) -> PathBuf {
    name.split('/').fold(folder.to_owned(), |folder: PathBuf, step: &str| {
        let exact: PathBuf = folder.join(step);
        let entries =
            (!exact.exists()).then(|| Path::new(".").join(&folder).read_dir().ok()).flatten().into_iter().flatten();
        paths::in_any_case(step, entries.flatten().map(|entry| entry.path())).unwrap_or(exact)
    })
}

//! The files of the cache on disk. This is the one place where a game's plugin writes any.
//!
//! A file is named by its key, and starts with a hash of that name and of its content.

use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::SystemTime;
use std::{fs, io};

use bevy::prelude::*;
use kiln_graph::Archive;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use crate::runtime::components::DiskCache;

const EXTENSION: &str = "kilncache";

/// A hash of the running program. Any change to its code, a game's own nodes included, may change what a graph gives.
static PROGRAM: LazyLock<io::Result<u128>> = LazyLock::new(|| {
    let (mut file, mut hasher, mut block) =
        (File::open(std::env::current_exe()?)?, Xxh3Default::new(), vec![0; 1 << 20]);
    while let count @ 1.. = file.read(&mut block)? {
        hasher.update(&block[..count]);
    }
    Ok(hasher.digest128())
});

impl Archive for DiskCache {
    fn read(&self, key: u128) -> Option<Vec<u8>> {
        let (name, path): (u128, PathBuf) = self.entry(key).ok()?;
        // Opening a pipe would wait for ever.
        fs::metadata(&path).ok().filter(|own| own.is_file() && own.len() <= self.bytes)?;
        let (mut file, mut hash, mut bytes) = (File::open(&path).ok()?, [0; 16], Vec::new());
        file.read_exact(&mut hash).and_then(|()| file.read_to_end(&mut bytes)).ok()?;
        if u128::from_le_bytes(hash) != name ^ xxh3_128(&bytes) {
            return None;
        }
        // Its time tells how long ago it was used. A folder that cannot be written still serves.
        _ = File::options().append(true).open(&path).and_then(|own: File| own.set_modified(SystemTime::now()));
        Some(bytes)
    }

    fn write(&self, key: u128, bytes: &[u8]) {
        if let Err(error) = self.add(key, bytes) {
            warn_once!("results cannot be kept in {}: {error}", self.folder.display());
        }
    }
}

impl DiskCache {
    fn entry(&self, key: u128) -> io::Result<(u128, PathBuf)> {
        let name: u128 =
            key ^ PROGRAM.as_ref().map_err(|error| io::Error::other(format!("the program cannot be read: {error}")))?;
        Ok((name, self.folder.join(format!("{name:032x}.{EXTENSION}"))))
    }

    /// Writes an entry under another name first, so that nobody reads half of it.
    fn add(&self, key: u128, bytes: &[u8]) -> io::Result<()> {
        static WRITTEN: AtomicU32 = AtomicU32::new(0);
        let (name, path): (u128, PathBuf) = self.entry(key)?;
        if 16 + bytes.len() as u64 > self.bytes {
            return Ok(());
        }
        fs::create_dir_all(&self.folder)?;
        let number: u32 = WRITTEN.fetch_add(1, Ordering::Relaxed);
        let staged: PathBuf = path.with_extension(format!("{}-{number}.{EXTENSION}", std::process::id()));
        let write = || {
            let mut file = File::create(&staged)?;
            file.write_all(&(name ^ xxh3_128(bytes)).to_le_bytes())?;
            file.write_all(bytes).and_then(|()| file.set_modified(SystemTime::now()))
        };
        write().and_then(|()| fs::rename(&staged, &path)).inspect_err(|_| _ = fs::remove_file(&staged))?;
        self.trim()
    }

    /// Removes the entries that were used longest ago, until the rest fit.
    fn trim(&self) -> io::Result<()> {
        let facts = |entry: fs::DirEntry| {
            let (path, metadata) = (entry.path(), entry.metadata().ok()?);
            (path.extension()? == EXTENSION && metadata.is_file()).then_some((
                metadata.modified().ok()?,
                metadata.len(),
                path,
            ))
        };
        let mut entries: Vec<(SystemTime, u64, PathBuf)> =
            fs::read_dir(&self.folder)?.flatten().filter_map(facts).collect();
        entries.sort_unstable();
        let mut total: u64 = 0;
        for (_, size, path) in entries.into_iter().rev() {
            total += size;
            if total > self.bytes {
                // Another thread may have been sooner.
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

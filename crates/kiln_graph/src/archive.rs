//! Whole evaluations that outlast the process.
//!
//! An entry is no file format: only the very program that wrote it reads it, so it has no names or versions.
//!
//! An entry is found by the content of its graph and by its settings. Which files the graph reads is known only once
//! it has run, so the entry lists them, each with a hash of what it held.

use std::hash::Hash;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::animated::Computed;
use super::{Digest, Evaluation, Origin, Output, PortValue, Request, Slot, Source, Value};

/// Where entries are kept. It gives back the bytes that it was given, or nothing.
pub trait Archive {
    fn read(&self, key: u128) -> Option<Vec<u8>>;
    fn write(&self, key: u128, bytes: &[u8]);
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    /// Each path, the graph file in which it is written, and the hash.
    files: Vec<((String, Option<String>), u128)>,
    duration: f64,
    outputs: Vec<Output>,
}

impl PortValue for Entry {
    const NAME: &'static str = "saved evaluation";
}

impl Request<'_> {
    /// The key of this request's entry, with `more` in it. There is none if a node has a field that cannot be hashed.
    pub fn entry_key(&self, more: u64) -> Option<u128> {
        let mut hasher = Xxh3Default::new();
        (&self.plan.file, format!("{:?} {:?}", self.plan.params, self.overrides)).hash(&mut hasher);
        (self.detail.to_bits(), self.seed, self.in_shaders, self.job.limits(), more).hash(&mut hasher);
        for node in self.plan.nodes.iter().map(|planned| &planned.wired) {
            let Digest { hasher: fields, sources, is_partial: false } = node.node.digest() else { return None };
            (fields.digest128(), sources, &node.name, &node.ends_chain).hash(&mut hasher);
            (&node.inputs, &node.bindings, node.bypass).hash(&mut hasher);
        }
        Some(hasher.digest128())
    }

    /// What this request came to before, if that still holds. The result may be waiting for the files that tell.
    pub fn recall(&self, key: u128, archive: &dyn Archive) -> Option<Evaluation> {
        // Instances that load together share one reading.
        let slot: Arc<Slot> = self.cache.claim(key);
        let Entry { files, duration, outputs } = match slot.get() {
            Some(Ok(Computed::Still(known))) => known.get::<Entry>()?.clone(),
            _ => {
                let entry: Entry = postcard::from_bytes(&archive.read(key)?).ok()?;
                slot.set(Computed::Still(Value::new(entry.clone())));
                entry
            }
        };
        if !self.is_at_end(duration) {
            return None;
        }
        let mut evaluation = Evaluation { duration, leases: vec![slot], ..Evaluation::default() };
        for ((path, written_in), fingerprint) in files {
            let source = Source::path(&path, written_in.map(Arc::from));
            match self.files.get(&source) {
                None => evaluation.awaits_files = true,
                Some(Ok(loaded)) if loaded.fingerprint == fingerprint => {}
                Some(_) => return None,
            }
            evaluation.sources.push(source);
        }
        Some(Evaluation { outputs: if evaluation.awaits_files { Vec::new() } else { outputs }, ..evaluation })
    }

    /// Keeps a finished evaluation, unless it is still changing or reads an asset that has no file.
    pub fn save(&self, key: u128, evaluation: &Evaluation, archive: &dyn Archive) {
        let file = |source: &Source| {
            let Origin::Path { path, written_in } = source.0.clone() else { return None };
            Some(((path, written_in.as_deref().map(str::to_owned)), self.files.get(source)?.ok()?.fingerprint))
        };
        let Evaluation { outputs, sources, duration, .. } = evaluation;
        let is_still: bool = self.is_at_end(*duration) && outputs.iter().all(|own: &Output| own.moving.is_none());
        if let Some(files) = sources.iter().map(file).collect::<Option<_>>().filter(|_| is_still && !outputs.is_empty())
            && let Ok(bytes) = postcard::to_allocvec(&Entry { files, duration: *duration, outputs: outputs.clone() })
        {
            archive.write(key, &bytes);
        }
    }

    fn is_at_end(&self, duration: f64) -> bool {
        duration == 0.0 || (duration.is_finite() && self.time.is_none_or(|time: f64| time >= duration))
    }
}

//! Reading MTL material libraries.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use kiln_core::base::{FileError, Limits, NodeError};
use kiln_core::texture::Surface;

use super::map::file_names;
use super::material::{Images, Material};
use super::statements::{Script, quoted};
use crate::import::{Import, MOST_SIDECARS, sidecar_name};
use crate::text;

/// How many materials one model's libraries may define.
const MOST_MATERIALS: u64 = 1 << 16;

/// The libraries that a model names, in order and without repeats.
pub(super) fn names(script: Script<'_>) -> Vec<String> {
    let mut seen: BTreeSet<String> = BTreeSet::new();
    let mut names: Vec<String> = Vec::new();
    for (_, words) in script.statements().filter(|&(keyword, _)| keyword == "mtllib") {
        let line: String = words.name();
        let listed = file_names(&line, &[".mtl"]).map(|name: &str| sidecar_name("", name));
        // One name too many is enough to have the model refused.
        let room: usize = MOST_SIDECARS as usize + 1 - names.len();
        names.extend(listed.filter(|name: &String| !name.is_empty() && seen.insert(name.clone())).take(room));
    }
    names
}

/// The materials of all of a model's libraries. The first definition of a name holds.
pub(super) struct Library {
    materials: BTreeMap<String, Material>,
    /// Whether every library could be read, so that an unknown name is a fault of its own.
    complete: bool,
}

impl Library {
    /// Parses the named libraries. A missing one is a warning, and a broken one an error.
    pub fn read(names: &[String], import: &mut Import<'_>) -> Result<Self, FileError> {
        let mut library = Self { materials: BTreeMap::new(), complete: true };
        let folder: &str = import.path.trim_end_matches(|c: char| c != '/' && c != '\\');
        for name in names {
            match import.sidecar(name) {
                Ok(bytes) => {
                    let path: String = format!("{folder}{name}");
                    library.add(name, Script { path: &path, text: &text::read(&path, bytes)? })?;
                }
                Err(cause) => {
                    import.warn(format_args!("materials are left out: {cause}"));
                    library.complete = false;
                }
            }
        }
        Ok(library)
    }

    fn add(&mut self, library_name: &str, script: Script<'_>) -> Result<(), FileError> {
        let starts_material = |keyword: &str| keyword.eq_ignore_ascii_case("newmtl");
        let mut statements = script.statements().skip_while(|(keyword, _)| !starts_material(keyword)).peekable();
        while let Some((start, name)) = statements.next() {
            let mut material = Material::default();
            while let Some((keyword, words)) = statements.next_if(|(keyword, _)| !starts_material(keyword)) {
                material.set(script, library_name, keyword, words)?;
            }
            self.materials.entry(name.name()).or_insert(material);
            Limits::check("materials", self.materials.len() as u64, MOST_MATERIALS)
                .map_err(|error: NodeError| script.error(start, error))?;
        }
        Ok(())
    }

    /// The images that the materials refer to.
    pub fn texture_names(&self) -> impl Iterator<Item = &String> {
        self.materials.values().flat_map(Material::files)
    }

    /// The material of each slot, given the slots' names. Each image is decoded once.
    pub fn surfaces(&self, slots: &[String], import: &mut Import<'_>) -> Vec<Option<Arc<Surface>>> {
        let mut images = Images { import, decoded: BTreeMap::new() };
        let mut surface = |name: &String| match self.materials.get(name) {
            Some(material) => Some(material.surface(name, &mut images)),
            None if name.is_empty() => None,
            None => {
                if self.complete {
                    images.import.warn(format!("no library defines the material {}", quoted(name)));
                }
                Some(Surface { label: name.clone(), ..Surface::default() })
            }
        };
        let mut surfaces: Vec<Option<Arc<Surface>>> = slots.iter().map(|name| surface(name).map(Arc::new)).collect();
        // A model that never names a material has no table.
        if slots.iter().all(String::is_empty) && surfaces.iter().all(Option::is_none) {
            surfaces.clear();
        }
        surfaces
    }
}

//! The endings of the files that a graph can name.

use std::path::Path;

pub(super) const GRAPHS: &[&str] = &["ron", "kiln"];
pub(super) const MODELS: &[&str] = &["obj", "gltf", "glb", "svg"];
pub(super) const IMAGES: &[&str] = &["png", "jpg", "jpeg", "webp", "tga"];

pub(super) fn all() -> Vec<&'static str> {
    [GRAPHS, MODELS, IMAGES].concat()
}

pub(super) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending: &&str| own.eq_ignore_ascii_case(ending)))
}

//! What the readers of models share: the files that a model refers to, its warnings and its limits.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use kiln_core::base::{FileError, Limits, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::texture::Bitmap;
use kiln_graph::Outliner;

use super::image;

/// How many further files one model may refer to.
pub(super) const MOST_SIDECARS: u64 = 4096;

/// A reference to a file is cut off after this many bytes, which is more than any real path has.
const LONGEST_REFERENCE: usize = 4096;

/// How many warnings one model may give. A broken file could otherwise give one for each line.
const MOST_WARNINGS: usize = 32;

/// A model's textures may together have as many pixels as this many of the largest allowed.
const LARGEST_TEXTURES: u64 = 4;

/// What a file holds.
#[derive(Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
pub(crate) enum Decoded {
    /// A model, welded into one mesh, and the names of its parts.
    Geometry(Geometry, Outliner),
    /// A picture, read as sRGB.
    Image(Bitmap),
}

/// How far a reader got.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there are few of these, and most are the large kind")]
pub(crate) enum Progress {
    /// Add these files to the sidecars and call again.
    ///
    /// They are relative to the model's folder, with forward slashes. None is absolute or holds a
    /// colon, but one may start with `../`: the caller decides how far out it may reach.
    Needs(Vec<String>),
    /// The file is decoded. Each warning names a file and something that was left out.
    Done { content: Decoded, warnings: Vec<String> },
}

/// For each file that [`Progress::Needs`] named, its bytes or the reason why it cannot be read.
pub(crate) type Sidecars = BTreeMap<String, Result<Vec<u8>, String>>;

/// What the model readers share while they work on one file.
pub(super) struct Import<'a> {
    pub path: &'a str,
    pub limits: &'a Limits,
    sidecars: &'a Sidecars,
    pixels_left: u64,
    warnings: Vec<String>,
}

impl<'a> Import<'a> {
    pub fn new(path: &'a str, sidecars: &'a Sidecars, limits: &'a Limits) -> Self {
        let pixels_left: u64 = limits.texture_size.saturating_pow(2).saturating_mul(LARGEST_TEXTURES);
        Self { path, limits, sidecars, pixels_left, warnings: Vec::new() }
    }

    /// A fault in the main file.
    pub fn error(&self, cause: impl Display) -> FileError {
        FileError::new(self.path, cause)
    }

    /// Notes, once, that part of the main file was left out.
    pub fn warn(&mut self, cause: impl Display) {
        let warning: FileError = match self.warnings.len() {
            ..MOST_WARNINGS => self.error(cause),
            _ => self.error("more is left out than can be listed"),
        };
        if !self.warnings.contains(&warning.to_string()) {
            self.warnings.push(warning.to_string());
        }
    }

    /// A request for those of `names` that the caller has not tried to read yet, if there are any.
    pub fn needs(&self, names: impl IntoIterator<Item = String>) -> Result<Option<Progress>, FileError> {
        let names: BTreeSet<String> = names.into_iter().filter(|name| !self.sidecars.contains_key(name)).collect();
        Limits::check("further files", (self.sidecars.len() + names.len()) as u64, MOST_SIDECARS)
            .map_err(|error: NodeError| self.error(error))?;
        Ok((!names.is_empty()).then(|| Progress::Needs(names.into_iter().collect())))
    }

    /// The bytes of a further file, or a sentence that says why there are none.
    pub fn sidecar(&self, name: &str) -> Result<&'a [u8], String> {
        let unreadable = |reason: &dyn Display| format!("`{name}` cannot be read: {reason}");
        let entry: &Result<Vec<u8>, String> = self.sidecars.get(name).ok_or_else(|| unreadable(&"it is missing"))?;
        let bytes: &[u8] = entry.as_ref().map_err(|reason: &String| unreadable(reason))?;
        Limits::check("bytes", bytes.len() as u64, self.limits.file_bytes)
            .map_err(|error: NodeError| unreadable(&error))?;
        Ok(bytes)
    }

    /// Decodes a texture. A model is still of use without it, so a failure is only a warning.
    pub fn texture(&mut self, name: &str, bytes: Result<&[u8], String>) -> Option<Bitmap> {
        let decoded: Result<Bitmap, String> = bytes
            .and_then(|bytes: &[u8]| self.decode_texture(bytes).map_err(|cause: String| format!("`{name}`: {cause}")));
        decoded.map_err(|cause: String| self.warn(format_args!("a texture is left out: {cause}"))).ok()
    }

    fn decode_texture(&mut self, bytes: &[u8]) -> Result<Bitmap, String> {
        self.take_pixels(image::size(bytes, self.limits)?.as_u64vec2().element_product())?;
        image::read(bytes, self.limits)
    }

    /// Whether there is room for a texture that is made from others. If not, that is a warning.
    pub fn spend_pixels(&mut self, pixels: u64) -> bool {
        self.take_pixels(pixels).map_err(|cause| self.warn(format_args!("a texture is left out: {cause}"))).is_ok()
    }

    fn take_pixels(&mut self, pixels: u64) -> Result<(), String> {
        self.pixels_left = self.pixels_left.checked_sub(pixels).ok_or_else(|| {
            let side: u64 = self.limits.texture_size;
            format!("the model's textures would pass the limit of {LARGEST_TEXTURES} times {side} by {side} pixels")
        })?;
        Ok(())
    }

    /// The result, with the warnings given so far.
    pub fn finish(self, content: Decoded) -> Progress {
        Progress::Done { content, warnings: self.warnings }
    }
}

/// The name under which a file is requested, when `referrer` (relative to the model) refers to it.
///
/// An absolute path or a URL comes from the author's machine, so only its file name is kept.
pub(super) fn sidecar_name(referrer: &str, reference: &str) -> String {
    const SEPARATORS: [char; 3] = ['/', '\\', ':'];
    let reference: &str = &reference[..reference.floor_char_boundary(LONGEST_REFERENCE)];
    let absolute: bool = reference.starts_with(SEPARATORS) || reference.contains(':');
    let reference: &str = if absolute { reference.rsplit(SEPARATORS).next().unwrap_or_default() } else { reference };
    let mut parts: Vec<&str> = referrer.split('/').collect();
    parts.pop();
    for part in reference.split(SEPARATORS) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last: &&str| last != "..") => parts.truncate(parts.len() - 1),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::testing::swatch;

    #[test]
    fn sidecar_names_are_relative_with_forward_slashes() {
        for (referrer, reference, name) in [
            ("", r".\maps\\old wall.png", "maps/old wall.png"),
            ("looks/a.mtl", "../maps/b.png", "maps/b.png"),
            ("../a.mtl", "../b.png", "../../b.png"),
            ("looks/a.mtl", r"C:\Users\Zoé\b.png", "looks/b.png"),
            ("", "/home/zoe/b.png", "b.png"),
            ("", "file:///art/b.png", "b.png"),
        ] {
            assert_eq!(sidecar_name(referrer, reference), name);
        }
    }

    #[test]
    fn textures_share_one_budget() {
        let (limits, sidecars) = (Limits::default(), Sidecars::new());
        let mut import =
            Import { path: "a.obj", limits: &limits, sidecars: &sidecars, pixels_left: 11, warnings: vec![] };
        let png = image::write_png(&swatch()).unwrap();
        assert_eq!([(); 2].map(|()| import.texture("b.png", Ok(&png))), [Some(swatch()), None]);
        assert!(import.warnings[0].contains("would pass the limit"));
    }
}

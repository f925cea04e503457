//! Decoding a mesh or image file, along with the files that it refers to.
//!
//! Nothing here reads from disk. [`decode`] names the files that it lacks and the caller fetches
//! them, so one decoder serves both the asynchronous asset loader and the command line.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::{gltf, image, obj};
use crate::base::{FileError, Limits, NodeError};
use crate::graph::Geometry;
use crate::texture::Bitmap;

/// How many further files one model may refer to.
pub(super) const MOST_SIDECARS: u64 = 4096;

/// A reference to a file is cut off after this many bytes, which is more than any real path has.
const LONGEST_REFERENCE: usize = 4096;

/// How many warnings one model may give. A broken file could otherwise give one for each line.
const MOST_WARNINGS: usize = 32;

/// A model's textures may together have as many pixels as this many of the largest allowed.
const LARGEST_TEXTURES: u64 = 4;

/// What a file holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Decoded {
    /// A model, welded into one mesh.
    Geometry(Geometry),
    /// A picture, read as sRGB.
    Image(Bitmap),
}

/// How far [`decode`] got.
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

/// Decodes `bytes` in the format that the extension of `path` names, in any letter case.
pub(crate) fn decode(path: &str, bytes: &[u8], sidecars: &Sidecars, limits: &Limits) -> Result<Progress, FileError> {
    let pixels_left: u64 = limits.texture_size.saturating_pow(2).saturating_mul(LARGEST_TEXTURES);
    let import = Import { path, limits, sidecars, pixels_left, warnings: Vec::new() };
    Limits::check("bytes", bytes.len() as u64, limits.file_bytes).map_err(|error: NodeError| import.error(error))?;
    let extension: &str = path.rsplit_once('.').map_or("", |(_, extension)| extension);
    match extension.to_ascii_lowercase().as_str() {
        "obj" => obj::read(bytes, import),
        "gltf" | "glb" => gltf::read(bytes, import),
        "png" | "jpg" | "jpeg" => {
            let bitmap: Bitmap = image::read(bytes, limits).map_err(|cause: String| import.error(cause))?;
            Ok(import.finish(Decoded::Image(bitmap)))
        }
        _ => Err(import.error("the format is not supported; use .obj, .gltf, .glb, .png, .jpg or .jpeg")),
    }
}

/// What the model readers share while they work on one file.
pub(super) struct Import<'a> {
    pub path: &'a str,
    pub limits: &'a Limits,
    sidecars: &'a Sidecars,
    pixels_left: u64,
    warnings: Vec<String>,
}

impl<'a> Import<'a> {
    /// A fault in the main file.
    pub fn error(&self, cause: impl Display) -> FileError {
        FileError::new(self.path, cause)
    }

    /// Notes, once, that part of the main file was left out.
    pub fn warn(&mut self, cause: impl Display) {
        if self.warnings.len() < MOST_WARNINGS {
            let warning: String = self.error(cause).to_string();
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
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
        let pixels: u64 = image::size(bytes, self.limits)?.as_u64vec2().element_product();
        self.pixels_left = self.pixels_left.checked_sub(pixels).ok_or_else(|| {
            let side: u64 = self.limits.texture_size;
            format!("the model's textures would pass the limit of {LARGEST_TEXTURES} times {side} by {side} pixels")
        })?;
        image::read(bytes, self.limits)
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

/// Fixtures and drivers for the tests of every reader.
#[cfg(test)]
pub(super) mod testing {
    use bevy::math::UVec2;
    use rand::RngExt;

    use super::*;
    use crate::texture::Encoding;

    /// Decodes a model as a caller would, with `files` as the only other files.
    pub fn load(path: &str, bytes: &[u8], files: &[(&str, &[u8])]) -> Result<(Geometry, Vec<String>), FileError> {
        let mut sidecars = Sidecars::new();
        loop {
            match decode(path, bytes, &sidecars, &Limits::default())? {
                Progress::Done { content: Decoded::Geometry(geometry), warnings } => return Ok((geometry, warnings)),
                Progress::Done { content, .. } => panic!("{content:?} is not a model"),
                Progress::Needs(names) => {
                    for name in names {
                        let found = files.iter().find(|file| file.0 == name).map(|file| file.1.to_vec());
                        assert!(sidecars.insert(name, found.ok_or("no such file".into())).is_none());
                    }
                }
            }
        }
    }

    /// A small image whose pixels all differ.
    pub fn swatch() -> Bitmap {
        let pixels = (0..6).map(|index| [index * 40, 200 - index, 7, 255 - index]).collect();
        Bitmap::new(UVec2::new(3, 2), Encoding::Srgb, pixels).unwrap()
    }

    /// Seeded copies of `bytes`, each with a few bytes changed, added or removed.
    pub fn mutations(bytes: &[u8], count: u64) -> impl Iterator<Item = Vec<u8>> {
        (0..count).map(|seed| {
            let mut random = crate::base::random::seeded(seed, "mutation");
            let mut bytes = bytes.to_vec();
            for _ in 0..random.random_range(1..4) {
                let at = random.random_range(0..bytes.len());
                let digit = random.random_range(b'0'..=b'9');
                match random.random_range(0..8) {
                    0 => bytes[at] = random.random(),
                    1 => bytes[at] = bytes[random.random_range(0..bytes.len())],
                    2 => bytes.insert(at, digit),
                    3 => drop(bytes.remove(at)),
                    // Changing a number leaves text well formed, which reaches the later checks.
                    _ => bytes[at..].iter_mut().filter(|byte| byte.is_ascii_digit()).take(1).for_each(|b| *b = digit),
                }
            }
            bytes
        })
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use super::testing::{load, swatch};
    use super::*;

    #[test]
    fn the_extension_picks_the_format_in_any_case() {
        let png = image::write_png(&swatch()).unwrap();
        let run = |path, limits| decode(path, &png, &Sidecars::new(), &limits);
        let Ok(Progress::Done { content, .. }) = run("a.b/Wall.PNG", Limits::default()) else { panic!() };
        assert_eq!(content, Decoded::Image(swatch()));
        assert!(run("wall.fbx", Limits::default()).unwrap_err().cause.contains("not supported"));
        let small = Limits { file_bytes: 10, ..Limits::default() };
        assert!(run("wall.png", small).unwrap_err().cause.ends_with("bytes would pass the limit of 10"));
    }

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

    #[test]
    fn the_corpus_loads_and_survives_a_round_trip() {
        let Some(folder) = std::env::var_os("KILN_CORPUS").map(PathBuf::from) else {
            // Written past the harness's capture.
            let notice =
                b"skipped: the_corpus_loads_and_survives_a_round_trip needs the public models in KILN_CORPUS\n";
            return std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
        };
        let open = |path: PathBuf| load(path.to_str().unwrap(), &std::fs::read(&path).unwrap(), &[]).unwrap().0;
        for (name, vertices, genus) in [("spot", 2930, 0), ("rocker-arm", 10044, 1), ("fandisk", 6475, 0)] {
            let mesh = open(folder.join(format!("{name}.obj"))).mesh;
            assert!(mesh.topology().is_closed() && mesh.volume() > 0.0, "{name}");
            assert_eq!((mesh.positions().len(), mesh.topology().genus()), (vertices, genus), "{name}");
        }
        assert!(open(folder.join("fox.glb")).material(0).unwrap().color_map.is_some());
        let entries = [folder.join("obj-dialects"), folder].into_iter().flat_map(|folder| folder.read_dir().unwrap());
        for path in entries.map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|extension| extension == "obj" || extension == "glb") {
                let geometry = open(path.clone());
                assert_eq!(geometry.mesh.validate(), Ok(()), "{path:?}");
                let files = obj::write(&[("part", &geometry)], "copy").unwrap();
                let copy = load("copy.obj", &files[0].1, &[]).unwrap().0;
                assert!((copy.mesh.area() / geometry.mesh.area() - 1.0).abs() < 1e-9, "{path:?}");
            }
        }
    }
}

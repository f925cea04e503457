//! Decoding a mesh or image file, along with the files that it refers to.
//!
//! Nothing here reads from disk. [`decode`] names the files that it lacks and the caller fetches
//! them, so one decoder serves both the asynchronous asset loader and the command line.

use kiln_core::base::{FileError, Limits, NodeError};
use kiln_core::texture::Bitmap;

use super::image;
use super::import::{Decoded, Import, Progress, Sidecars};

#[cfg(not(feature = "models"))]
pub(crate) const NEEDS_MODELS: &str = "glTF and OBJ files need the `models` feature of bevy_kiln";

/// Decodes `bytes` in the format that the extension of `path` names, in any letter case.
pub(crate) fn decode(path: &str, bytes: &[u8], sidecars: &Sidecars, limits: &Limits) -> Result<Progress, FileError> {
    let import = Import::new(path, sidecars, limits);
    Limits::check("bytes", bytes.len() as u64, limits.file_bytes).map_err(|error: NodeError| import.error(error))?;
    let extension: &str = path.rsplit_once('.').map_or("", |(_, extension)| extension);
    match extension.to_ascii_lowercase().as_str() {
        #[cfg(feature = "models")]
        "obj" => super::obj::read(bytes, import),
        #[cfg(feature = "models")]
        "gltf" | "glb" => super::gltf::read(bytes, import),
        #[cfg(not(feature = "models"))]
        "obj" | "gltf" | "glb" => Err(import.error(NEEDS_MODELS)),
        "png" | "jpg" | "jpeg" | "webp" | "tga" => {
            let bitmap: Bitmap = image::read_upright(bytes, limits).map_err(|cause: String| import.error(cause))?;
            Ok(import.finish(Decoded::Image(bitmap)))
        }
        #[cfg(feature = "codecs")]
        "svg" => super::svg_paths::read(bytes, import, limits),
        #[cfg(not(feature = "codecs"))]
        "svg" => Err(import.error("an SVG drawing needs the `codecs` feature of bevy_kiln")),
        _ => Err(import.error("the format is not supported; use .obj, .gltf, .glb, .svg, .png, .jpg, .webp or .tga")),
    }
}

/// Fixtures and drivers for the tests of every reader.
#[cfg(test)]
pub(super) mod testing {
    use bevy_math::UVec2;
    use kiln_core::geometry::Geometry;
    use kiln_core::texture::Encoding;
    use rand::RngExt;

    use super::*;

    /// Decodes a model as a caller would, with `files` as the only other files.
    pub fn load(path: &str, bytes: &[u8], files: &[(&str, &[u8])]) -> Result<(Geometry, Vec<String>), FileError> {
        let mut sidecars = Sidecars::new();
        loop {
            match decode(path, bytes, &sidecars, &Limits::default())? {
                Progress::Done { content: Decoded::Geometry(geometry, _), warnings } => {
                    return Ok((geometry, warnings));
                }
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

    /// Seeded copies of `bytes`, each with a few bytes changed, added or removed. `KILN_FUZZ` multiplies their count.
    pub fn mutations(bytes: &[u8], count: u64) -> impl Iterator<Item = Vec<u8>> {
        let factor: u64 = std::env::var("KILN_FUZZ").map_or(1, |own| own.parse().unwrap());
        (0..count * factor).map(|seed| {
            let mut random = kiln_core::base::random::seeded(seed, "mutation");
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
                let files = crate::obj::write(&[("part", &geometry)], "copy").unwrap();
                let copy = load("copy.obj", &files[0].1, &[]).unwrap().0;
                assert!((copy.mesh.area() / geometry.mesh.area() - 1.0).abs() < 1e-9, "{path:?}");
            }
        }
    }
}

//! Reading MTL material libraries.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bevy::color::LinearRgba;

use super::statements::{Script, Words, quoted};
use crate::base::{FileError, Limits, NodeError};
use crate::format::source::{Import, MOST_SIDECARS, sidecar_name};
use crate::format::text;
use crate::texture::{Bitmap, Encoding, Surface, Transparency};

/// How many materials one model's libraries may define.
const MOST_MATERIALS: u64 = 1 << 16;

/// The specular exponent of a mirror. Roughness is `1 - sqrt(Ns / 1000)`, as in Blender.
pub(super) const MIRROR_EXPONENT: f32 = 1000.0;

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

/// The file names on a line. Spaces occur both in and between them, so each ends at its extension.
fn file_names<'a>(line: &'a str, extensions: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let is_padding = |c: char| c.is_whitespace() || c == '"';
    let mut rest: &str = line;
    std::iter::from_fn(move || {
        let has_extension = |end: &usize| {
            let tail = |extension: &str| &rest.as_bytes()[end.saturating_sub(extension.len())..*end];
            extensions.iter().any(|extension: &&str| tail(extension).eq_ignore_ascii_case(extension.as_bytes()))
        };
        let end: usize = rest.match_indices(is_padding).map(|(at, _)| at).find(has_extension).unwrap_or(rest.len());
        let (name, after) = rest.split_at(end);
        rest = after.trim_start_matches(is_padding);
        if rest.starts_with('#') {
            rest = "";
        }
        (!name.is_empty()).then_some(name)
    })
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
                    library.add(name, Script { path: &format!("{folder}{name}"), text: &text::decode(bytes) })?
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
        self.materials.values().flat_map(Material::maps).flatten()
    }

    /// The material of each slot, given the slots' names. Each image is decoded once.
    pub fn surfaces(&self, slots: &[String], import: &mut Import<'_>) -> Vec<Option<Arc<Surface>>> {
        let mut bitmaps: BTreeMap<&str, Option<Bitmap>> = BTreeMap::new();
        let mut surfaces: Vec<Option<Arc<Surface>>> = Vec::new();
        for name in slots {
            let material: Option<&Material> = self.materials.get(name);
            if material.is_none() && self.complete && !name.is_empty() {
                import.warn(format_args!("no library defines the material {}", quoted(name)));
            }
            surfaces.push(material.map(|material: &Material| {
                let [color, emissive, normal] = material.maps().map(|file: Option<&String>| {
                    let file: &str = file?;
                    bitmaps.entry(file).or_insert_with(|| import.texture(file, import.sidecar(file))).clone()
                });
                if normal.as_ref().is_some_and(is_grey) {
                    import.warn(format_args!("the bump map of {} is left out: it holds heights", quoted(name)));
                }
                Arc::new(material.surface(color, emissive, normal.filter(|map: &Bitmap| !is_grey(map))))
            }));
        }
        // A model that never names a material has no table.
        if slots.iter().all(String::is_empty) && surfaces.iter().all(Option::is_none) {
            surfaces.clear();
        }
        surfaces
    }
}

/// Whether a `bump` image holds heights. Exporters use that keyword for normal maps too.
fn is_grey(bitmap: &Bitmap) -> bool {
    let mut sample = bitmap.pixels().iter().step_by(bitmap.pixels().len().div_ceil(1024));
    sample.all(|&[red, green, blue, _]| red.abs_diff(green).max(green.abs_diff(blue)) <= 4)
}

/// One material, as its statements give it.
#[derive(Default)]
struct Material {
    color: Option<[f32; 3]>,
    emissive: Option<[f32; 3]>,
    opacity: Option<f32>,
    transparency: Option<f32>,
    exponent: Option<f32>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    color_map: Option<String>,
    emissive_map: Option<String>,
    normal_map: Option<String>,
    bump_map: Option<String>,
    has_alpha_map: bool,
}

impl Material {
    /// Applies one statement. Those with no counterpart in a [`Surface`] are skipped.
    fn set(&mut self, script: Script<'_>, library: &str, keyword: &str, mut words: Words<'_>) -> Result<(), FileError> {
        match words.clone().next() {
            Some("spectral" | "xyz") if keyword.starts_with(['K', 'k']) => return Ok(()),
            Some("-halo") => drop(words.next()),
            _ => {}
        }
        let scalar = || script.numbers(keyword, words.clone(), 1).map(|([value], _)| Some(value));
        let color = || {
            let (rgb, count) = script.numbers::<3>(keyword, words.clone(), 1)?;
            Ok::<_, FileError>(Some(if count < 3 { [rgb[0]; 3] } else { rgb }))
        };
        let map = || map_name(library, words.clone());
        match keyword.to_ascii_lowercase().as_str() {
            "kd" => self.color = color()?,
            "ke" => self.emissive = color()?,
            "d" => self.opacity = scalar()?,
            "tr" => self.transparency = scalar()?,
            "ns" => self.exponent = scalar()?,
            "pr" => self.roughness = scalar()?,
            "pm" => self.metallic = scalar()?,
            "map_kd" => self.color_map = map(),
            "map_ke" => self.emissive_map = map(),
            "norm" | "map_kn" => self.normal_map = map(),
            "bump" | "map_bump" => self.bump_map = map(),
            "map_d" => self.has_alpha_map = true,
            _ => {}
        }
        Ok(())
    }

    /// The files of the colour, emissive and normal maps.
    fn maps(&self) -> [Option<&String>; 3] {
        [self.color_map.as_ref(), self.emissive_map.as_ref(), self.normal_map.as_ref().or(self.bump_map.as_ref())]
    }

    fn surface(&self, color_map: Option<Bitmap>, emissive_map: Option<Bitmap>, normal_map: Option<Bitmap>) -> Surface {
        // Maya writes black beside a map, meaning that the map replaces the colour.
        let tint = |rgb: Option<[f32; 3]>, has_map: bool, default: f32| match rgb {
            None | Some([0.0, 0.0, 0.0]) if has_map => [1.0; 3],
            _ => rgb.unwrap_or([default; 3]).map(|part: f32| part.max(0.0)),
        };
        let [red, green, blue] = tint(self.color, color_map.is_some(), 1.0);
        let glow: [f32; 3] = tint(self.emissive, emissive_map.is_some(), 0.0);
        let alpha: f32 = self.opacity.unwrap_or(1.0 - self.transparency.unwrap_or(0.0)).clamp(0.0, 1.0);
        let from_exponent = |exponent: f32| 1.0 - (exponent / MIRROR_EXPONENT).max(0.0).sqrt();
        let default = Surface::default();
        Surface {
            color: LinearRgba::new(red, green, blue, alpha),
            emissive: LinearRgba::rgb(glow[0], glow[1], glow[2]),
            metallic: self.metallic.unwrap_or(default.metallic).clamp(0.0, 1.0),
            roughness: self.roughness.or(self.exponent.map(from_exponent)).unwrap_or(default.roughness).clamp(0.0, 1.0),
            transparency: match color_map {
                _ if alpha < 1.0 => Transparency::Blend,
                Some(_) if self.has_alpha_map => Transparency::Cutout,
                _ => Transparency::Opaque,
            },
            color_map,
            emissive_map,
            normal_map: normal_map.map(|map: Bitmap| map.reinterpreted(Encoding::Linear)),
            ..default
        }
    }
}

/// The file of a map statement, which follows any options such as `-bm 0.5`.
fn map_name(library: &str, mut words: Words<'_>) -> Option<String> {
    loop {
        let mut ahead: Words<'_> = words.clone();
        let optional_numbers: usize = match ahead.next() {
            Some("-o" | "-s" | "-t") => 2,
            Some("-mm") => 1,
            Some("-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-clamp" | "-imfchan" | "-texres" | "-type") => 0,
            _ => break,
        };
        ahead.next();
        let is_number = |word: &&str| word.parse::<f32>().is_ok();
        for _ in 0..ahead.clone().take(optional_numbers).take_while(is_number).count() {
            ahead.next();
        }
        words = ahead;
    }
    let name: String = sidecar_name(library, file_names(&words.name(), &[".png", ".jpg", ".jpeg"]).next()?);
    (!name.is_empty()).then_some(name)
}

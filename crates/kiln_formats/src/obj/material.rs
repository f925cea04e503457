//! One material of an MTL library, and the [`Surface`] that it stands for.

use std::collections::BTreeMap;

use bevy_color::{ColorToComponents, LinearRgba};
use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::FileError;
use kiln_core::texture::{Bitmap, Encoding, Optics, Surface, Transparency};

use super::map::{Map, Part};
use super::statements::{Script, Words, quoted};
use crate::import::Import;

/// The specular exponent of a mirror. Roughness is `1 - sqrt(Ns / 1000)`, as in Blender.
pub(super) const MIRROR_EXPONENT: f32 = 1000.0;

/// The `Ks` of an ordinary dielectric, as in Blender.
pub(super) const PLAIN_SPECULAR: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Color,
    Alpha,
    Emissive,
    Normal,
    Roughness,
    Metallic,
    Occlusion,
    /// It has no counterpart in a [`Surface`].
    Lost,
}

/// The keywords of maps. Of two for one role, the earlier here holds. Blender writes roughness as `map_Ns`.
const MAPS: [(&str, Role); 20] = [
    ("map_kd", Role::Color),
    ("map_d", Role::Alpha),
    ("map_ke", Role::Emissive),
    ("norm", Role::Normal),
    ("map_kn", Role::Normal),
    ("map_bump", Role::Normal),
    ("bump", Role::Normal),
    ("map_pr", Role::Roughness),
    ("map_ns", Role::Roughness),
    ("map_pm", Role::Metallic),
    ("map_refl", Role::Metallic),
    ("refl", Role::Metallic),
    ("map_ao", Role::Occlusion),
    ("map_ka", Role::Lost),
    ("map_ks", Role::Lost),
    ("map_ps", Role::Lost),
    ("map_tr", Role::Lost),
    ("map_disp", Role::Lost),
    ("disp", Role::Lost),
    ("decal", Role::Lost),
];

/// The images of one model, each decoded once.
pub(super) struct Images<'a, 'b> {
    pub import: &'a mut Import<'b>,
    /// Each with whether any of its pixels is not opaque.
    pub decoded: BTreeMap<String, Option<(Bitmap, bool)>>,
}

impl Images<'_, '_> {
    fn get(&mut self, file: &str) -> Option<Bitmap> {
        let surveyed = |image: Bitmap| (image.clone(), image.pixels().iter().any(|pixel| pixel[3] < u8::MAX));
        let decode = || self.import.texture(file, self.import.sidecar(file)).map(surveyed);
        self.decoded.entry(file.to_owned()).or_insert_with(decode).as_ref().map(|(image, _)| image.clone())
    }
}

/// A material as its statements give it.
#[derive(Default)]
pub(super) struct Material {
    color: Option<Vec3>,
    emissive: Option<Vec3>,
    specular: Option<Vec3>,
    filter: Option<Vec3>,
    opacity: Option<f32>,
    transparency: Option<f32>,
    exponent: Option<f32>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    ior: Option<f32>,
    sheen: Option<f32>,
    optics: Optics,
    /// Whether a colour is given as a spectrum or in CIE XYZ.
    has_foreign_color: bool,
    /// Each with the place of its keyword in [`MAPS`].
    maps: Vec<(usize, Map)>,
}

impl Material {
    /// Applies one statement. Those that say nothing of the look are skipped.
    pub fn set(
        &mut self,
        script: Script<'_>,
        library: &str,
        keyword: &str,
        mut words: Words<'_>,
    ) -> Result<(), FileError> {
        let name: String = keyword.to_ascii_lowercase();
        if let Some(index) = MAPS.iter().position(|(own, _)| *own == name) {
            self.maps.retain(|(own, _)| *own != index);
            self.maps.extend(Map::parse(library, words).map(|map: Map| (index, map)));
            return Ok(());
        }
        match words.clone().next() {
            Some("spectral" | "xyz") if keyword.starts_with(['K', 'k']) => {
                self.has_foreign_color |= name != "ka";
                return Ok(());
            }
            Some("-halo") => drop(words.next()),
            _ => {}
        }
        let scalar = || script.numbers(keyword, words.clone(), 1).map(|([value], _)| Some(value));
        let color = || {
            let (rgb, count) = script.numbers::<3>(keyword, words.clone(), 1)?;
            Ok::<_, FileError>(Some(if count < 3 { Vec3::splat(rgb[0]) } else { rgb.into() }.max(Vec3::ZERO)))
        };
        // A fault in one of the lesser statements is not worth the model.
        let lesser = || scalar().ok().flatten();
        let unit = || lesser().unwrap_or(0.0).clamp(0.0, 1.0);
        match name.as_str() {
            "kd" => self.color = color()?,
            "ke" => self.emissive = color()?,
            "d" => self.opacity = scalar()?,
            "tr" => self.transparency = scalar()?,
            "ns" => self.exponent = scalar()?,
            "pr" => self.roughness = scalar()?,
            "pm" => self.metallic = scalar()?,
            "ks" => self.specular = color().ok().flatten(),
            "tf" => self.filter = color().ok().flatten(),
            "ni" => self.ior = lesser(),
            "ps" => self.sheen = lesser(),
            "pc" => self.optics.clearcoat = unit(),
            "pcr" => self.optics.clearcoat_roughness = unit(),
            "aniso" => self.optics.anisotropy = unit(),
            "anisor" => self.optics.anisotropy_rotation = unit() * std::f32::consts::TAU,
            _ => {}
        }
        Ok(())
    }

    fn map(&self, role: Role) -> Option<&Map> {
        let fitting = self.maps.iter().filter(|(index, map)| MAPS[*index].1 == role && !map.is_surroundings);
        fitting.min_by_key(|(index, _)| *index).map(|(_, map)| map)
    }

    pub fn files(&self) -> impl Iterator<Item = &String> {
        MAPS.iter().filter(|(_, role)| *role != Role::Lost).filter_map(|&(_, role)| Some(&self.map(role)?.file))
    }

    pub fn surface(&self, name: &str, images: &mut Images<'_, '_>) -> Surface {
        self.warn_of_losses(name, images);
        let mut read =
            |role: Role| self.map(role).and_then(|map| Some(images.get(&map.file)?.with_sampling(map.sampling)));
        let [color, alpha, emissive, normal, roughness, metallic, occlusion] =
            [Role::Color, Role::Alpha, Role::Emissive, Role::Normal, Role::Roughness, Role::Metallic, Role::Occlusion]
                .map(&mut read);
        if normal.as_ref().is_some_and(is_grey) {
            images.import.warn(format!("the bump map of {} is left out: it holds heights", quoted(name)));
        }
        // Maya writes black beside a map, meaning that the map replaces the colour.
        let tint = |rgb: Option<Vec3>, has_map: bool| rgb.filter(|&rgb: &Vec3| !has_map || rgb != Vec3::ZERO);
        let glow: Vec3 = match (self.map(Role::Emissive), &emissive) {
            (Some(_), None) => Vec3::ZERO,
            (map, _) => tint(self.emissive, map.is_some()).unwrap_or(Vec3::splat(map.is_some().into())),
        };
        let opacity: f32 = self.opacity.unwrap_or(1.0 - self.transparency.unwrap_or(0.0)).clamp(0.0, 1.0);
        let from_exponent = |exponent: f32| 1.0 - (exponent / MIRROR_EXPONENT).max(0.0).sqrt();
        let default = Surface::default();
        // A map replaces its factor.
        let factor = |map: &Option<Bitmap>, given: Option<f32>| {
            map.as_ref().map(|_| 1.0).or(given).map(|own: f32| own.clamp(0.0, 1.0))
        };
        let linear = |map: Bitmap| map.reinterpreted(Encoding::Linear);
        Surface {
            label: name.to_owned(),
            color: LinearRgba::from_vec4(
                tint(self.color, self.map(Role::Color).is_some()).unwrap_or(Vec3::ONE).extend(opacity),
            ),
            emissive: LinearRgba::from_vec3(glow),
            metallic: factor(&metallic, self.metallic).unwrap_or(default.metallic),
            roughness: factor(&roughness, self.roughness.or(self.exponent.map(from_exponent)))
                .unwrap_or(default.roughness),
            transparency: match &alpha {
                _ if opacity < 1.0 => Transparency::Blend,
                Some(map) if is_soft(map, self.alpha_part(images)) => Transparency::Blend,
                Some(_) => Transparency::Cutout,
                None if color.is_some() && self.map(Role::Alpha).is_some() => Transparency::Cutout,
                None => Transparency::Opaque,
            },
            color_map: self.color_map(color, alpha, images),
            metallic_roughness_map: self.metallic_roughness_map([roughness, metallic], images),
            emissive_map: emissive,
            normal_strength: self.map(Role::Normal).map_or(1.0, |map: &Map| map.strength),
            normal_map: normal.filter(|map: &Bitmap| !is_grey(map)).map(linear),
            occlusion_map: occlusion.map(linear),
            optics: self.optics(),
            ..default
        }
    }

    /// `Tf` is how much light passes only beside the physical keywords. Elsewhere it is a tint, and mostly white.
    fn optics(&self) -> Optics {
        let transmission: f32 =
            self.filter.filter(|_| self.roughness.is_some()).map_or(0.0, |own| own.max_element().min(1.0));
        Optics {
            transmission,
            ior: self.ior.filter(|&ior: &f32| transmission > 0.0 && ior >= 1.0).unwrap_or(self.optics.ior),
            specular: self.specular.map_or(1.0, |own: Vec3| (own.max_element() / PLAIN_SPECULAR).min(1.0)),
            clearcoat_roughness: if self.optics.clearcoat > 0.0 { self.optics.clearcoat_roughness } else { 0.0 },
            ..self.optics
        }
    }

    fn warn_of_losses(&self, name: &str, images: &mut Images<'_, '_>) {
        let is_used = |file: &String| self.files().any(|own: &String| own == file);
        for (index, map) in &self.maps {
            let (keyword, role) = MAPS[*index];
            // Many programs repeat the colour map as the ambient one.
            if (role == Role::Lost || map.is_surroundings) && !(keyword == "map_ka" && is_used(&map.file)) {
                images.import.warn(format!("material {} is without its `{keyword}`", quoted(name)));
            } else if let Some(option) = map.lost_option {
                images
                    .import
                    .warn(format!("the `{option}` of the `{keyword}` of material {} is ignored", quoted(name)));
            }
        }
        let is_tinted = |filter: Vec3| filter.min_element() < 1.0 && filter != Vec3::ZERO;
        let is_opaque: bool =
            self.opacity.is_none_or(|own| own == 1.0) && self.transparency.is_none_or(|own| own == 0.0);
        for (is_lost, loss) in [
            (self.sheen.is_some_and(|sheen: f32| sheen > 0.0), "sheen"),
            (self.has_foreign_color, "colours that are not RGB"),
            (self.roughness.is_none() && is_opaque && self.filter.is_some_and(is_tinted), "`Tf`"),
        ] {
            if is_lost {
                images.import.warn(format!("material {} is without its {loss}", quoted(name)));
            }
        }
    }

    /// Which part of a pixel the alpha map reads: alpha, if its image has any or is the colour map too.
    fn alpha_part(&self, images: &Images<'_, '_>) -> Part {
        let Some(Map { file, part, .. }) = self.map(Role::Alpha) else { return Part::Alpha };
        let has_alpha: bool = matches!(images.decoded.get(file), Some(Some((_, true))))
            || self.map(Role::Color).is_some_and(|color: &Map| color.file == *file);
        part.unwrap_or(if has_alpha { Part::Alpha } else { Part::Brightness })
    }

    fn color_map(&self, color: Option<Bitmap>, alpha: Option<Bitmap>, images: &mut Images<'_, '_>) -> Option<Bitmap> {
        let Some(mask) = alpha.map(|map: Bitmap| map.reinterpreted(Encoding::Linear)) else { return color };
        let part: Part = self.alpha_part(images);
        if part == Part::Alpha && color.as_ref().is_some_and(|color: &Bitmap| color.has_pixels_of(&mask)) {
            return color;
        }
        let both = |[color, mask]: [Vec4; 2]| color.with_w(part.of(mask));
        merge([color.as_ref(), Some(&mask)], Encoding::Srgb, both, images).or(color)
    }

    fn metallic_roughness_map(&self, maps: [Option<Bitmap>; 2], images: &mut Images<'_, '_>) -> Option<Bitmap> {
        let maps: [Option<Bitmap>; 2] = maps.map(|map: Option<Bitmap>| Some(map?.reinterpreted(Encoding::Linear)));
        let [rough, metal] = [Role::Roughness, Role::Metallic]
            .map(|role| self.map(role).and_then(|map| map.part).unwrap_or(Part::Brightness));
        let both = |[roughness, metallic]: [Vec4; 2]| Vec4::new(1.0, rough.of(roughness), metal.of(metallic), 1.0);
        merge(maps.each_ref().map(Option::as_ref), Encoding::Linear, both, images)
    }
}

/// One image from two, laid as the first is. One that is missing counts as white.
fn merge(
    maps: [Option<&Bitmap>; 2],
    encoding: Encoding,
    both: impl Fn([Vec4; 2]) -> Vec4 + Sync,
    images: &mut Images<'_, '_>,
) -> Option<Bitmap> {
    let sampling = *maps[0].or(maps[1])?.sampling();
    let size = maps.iter().flatten().map(|map| map.size()).reduce(|a, b| a.max(b))?;
    if maps[1].is_some_and(|second: &Bitmap| second.sampling().placement != sampling.placement) {
        images.import.warn("two maps that become one have different `-s` or `-o`; the first's are used");
    }
    let pixel = |uv: Vec2| both(maps.map(|map: Option<&Bitmap>| map.map_or(Vec4::ONE, |map: &Bitmap| map.sample(uv))));
    images
        .import
        .spend_pixels(size.as_u64vec2().element_product())
        .then(|| Bitmap::from_uv(size, encoding, pixel).with_sampling(sampling))
}

fn some_pixels(bitmap: &Bitmap) -> impl Iterator<Item = &[u8; 4]> + Clone {
    bitmap.pixels().iter().step_by(bitmap.pixels().len().div_ceil(1021))
}

/// Whether a `bump` image holds heights. Exporters use that keyword for normal maps too.
fn is_grey(bitmap: &Bitmap) -> bool {
    some_pixels(bitmap).all(|&[red, green, blue, _]| red.abs_diff(green).max(green.abs_diff(blue)) <= 4)
}

/// Whether an alpha map is a veil, and not a shape whose edge alone is soft.
fn is_soft(bitmap: &Bitmap, part: Part) -> bool {
    let is_between = |pixel: &&[u8; 4]| (25.0..230.0).contains(&part.of(Vec4::from_array(pixel.map(f32::from))));
    4 * some_pixels(bitmap).filter(is_between).count() > some_pixels(bitmap).count()
}

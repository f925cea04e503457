//! Writing an MTL library and its images.

use bevy_math::Vec4;
use kiln_core::base::FileError;
use kiln_core::texture::{Bitmap, Encoding, Filter, Optics, Placement, Sampling, Surface, Transparency, Wrap};

use super::lines::{Lines, Numbers};
use super::material::{MIRROR_EXPONENT, PLAIN_SPECULAR};
use crate::image;

/// The MTL file so far, and the distinct images that it names.
pub(super) struct Library<'a> {
    stem: &'a str,
    text: Lines,
    images: Vec<(String, Bitmap)>,
    /// Whether the maps of the present material say where they lie.
    places_maps: bool,
}

impl<'a> Library<'a> {
    pub fn new(stem: &'a str) -> Self {
        Self { stem, text: Lines::default(), images: Vec::new(), places_maps: false }
    }

    pub fn material(&mut self, name: &str, surface: &Surface) {
        let Surface { color, emissive, optics, .. } = *surface;
        self.places_maps = fits_options(surface);
        // A map replaces its factor there, so it takes that in. For programs that read no such map, the factor is its mean.
        let separate = |index: usize, factor: f32| {
            let map: Option<Bitmap> = surface.metallic_roughness_map.as_ref().map(|map| part_of(map, index, factor));
            (map.as_ref().map_or(factor, mean), map)
        };
        let ((roughness, roughness_map), (metallic, metallic_map)) =
            (separate(1, surface.roughness), separate(2, surface.metallic));
        let opaque: bool = surface.transparency == Transparency::Opaque;
        self.text.line(format_args!("newmtl {name}"));
        self.text.line(format_args!("Kd{}", Numbers([color.red, color.green, color.blue])));
        self.text.line(format_args!("Ks{}", Numbers([PLAIN_SPECULAR * optics.specular; 3])));
        self.text.line(format_args!("Ke{}", Numbers([emissive.red, emissive.green, emissive.blue])));
        self.text.line(format_args!("d {}", if opaque { 1.0 } else { color.alpha }));
        self.text.line(format_args!("Ns {}", (1.0 - roughness) * (1.0 - roughness) * MIRROR_EXPONENT));
        self.text.line(format_args!("Pr {roughness}\nPm {metallic}\nillum {}", if surface.unlit { 0 } else { 2 }));
        if optics.transmission > 0.0 {
            self.text.line(format_args!("Tf{}\nNi {}", Numbers([optics.transmission; 3]), optics.ior));
        }
        if optics.clearcoat > 0.0 {
            self.text.line(format_args!("Pc {}\nPcr {}", optics.clearcoat, optics.clearcoat_roughness));
        }
        if optics.anisotropy > 0.0 {
            let turns: f32 = (optics.anisotropy_rotation / std::f32::consts::TAU).rem_euclid(1.0);
            self.text.line(format_args!("aniso {}\nanisor {turns}", optics.anisotropy));
        }
        self.map("map_Kd", "color", surface.color_map.as_ref());
        self.map("map_d", "color", surface.color_map.as_ref().filter(|_| !opaque));
        self.map("map_Ke", "emissive", surface.emissive_map.as_ref());
        self.map("map_Pr", "roughness", roughness_map.as_ref());
        self.map("map_Pm", "metallic", metallic_map.as_ref());
        self.map("map_ao", "occlusion", surface.scaled_occlusion_map().map(|map| part_of(&map, 0, 1.0)).as_ref());
        // Blender reads a normal map from the one keyword, and most other programs from the other.
        let strength: String =
            String::from_iter((surface.normal_strength != 1.0).then(|| format!(" -bm {}", surface.normal_strength)));
        self.map(&format!("map_Bump{strength}"), "normal", surface.normal_map.as_ref());
        self.map(&format!("norm{strength}"), "normal", surface.normal_map.as_ref());
        self.text.push('\n');
    }

    fn map(&mut self, keyword: &str, role: &str, bitmap: Option<&Bitmap>) {
        let Some(bitmap) = bitmap else { return };
        let is_same =
            |(_, known): &(String, Bitmap)| known.has_pixels_of(bitmap) && known.encoding() == bitmap.encoding();
        let index: usize = self.images.iter().position(is_same).unwrap_or_else(|| {
            let ending: &str = image::written_format(bitmap).extensions_str()[0];
            self.images.push((format!("{}_{role}_{}.{ending}", self.stem, self.images.len()), bitmap.clone()));
            self.images.len() - 1
        });
        let Sampling { wrap, placement: placement @ Placement { scale, offset, .. }, .. } = *bitmap.sampling();
        self.text.push(keyword);
        if wrap == [Wrap::Clamp; 2] {
            self.text.push(" -clamp on");
        }
        if self.places_maps && placement.moves() {
            let offset: [f32; 3] = [offset.x, 1.0 - scale.y - offset.y, 0.0];
            self.text.push(format_args!(" -s{} -o{}", Numbers(scale.extend(1.0).to_array()), Numbers(offset)));
        }
        self.text.line(format_args!(" {}", self.images[index].0));
    }

    /// The library, and then its images.
    pub fn into_files(self) -> Result<Vec<(String, Vec<u8>)>, FileError> {
        let mut files: Vec<(String, Vec<u8>)> = vec![(format!("{}.mtl", self.stem), self.text.0.into_bytes())];
        for (name, bitmap) in self.images {
            let (bytes, _) = image::write(&bitmap).map_err(|cause: String| FileError::new(&name, cause))?;
            files.push((name, bytes.into_owned()));
        }
        Ok(files)
    }
}

/// Whether `-s` and `-o` can say how the maps lie. They cannot turn one, and OBJ has one set of UVs.
fn fits_options(surface: &Surface) -> bool {
    let all: Vec<Placement> = surface.placements();
    all.iter().all(|own: &Placement| own.rotation == 0.0 && own.channel == all[0].channel)
}

/// What is to be worked into the UVs of a material's faces, because its library cannot say it.
pub(super) fn baked_placement(surface: &Surface) -> Placement {
    let first: Placement = surface.placements().first().copied().unwrap_or_default();
    if fits_options(surface) { Placement { channel: first.channel, ..Placement::default() } } else { first }
}

/// One part of each pixel times a factor, as a grey image.
fn part_of(map: &Bitmap, index: usize, factor: f32) -> Bitmap {
    let grey = |x: u32, y: u32| Vec4::splat(map.texel(x.into(), y.into())[index] * factor).with_w(1.0);
    Bitmap::from_fn(map.size(), Encoding::Linear, grey).with_sampling(*map.sampling())
}

fn mean(map: &Bitmap) -> f32 {
    (map.pixels().iter().map(|pixel| f64::from(pixel[0])).sum::<f64>() / 255.0 / map.pixels().len() as f64) as f32
}

/// What a material has that MTL has no words for.
pub(crate) fn losses(surface: &Surface) -> impl Iterator<Item = &'static str> {
    let any = |test: &dyn Fn(&Sampling) -> bool| surface.maps().any(|map: &Bitmap| test(map.sampling()));
    let Optics { diffuse_transmission, thickness, specular_tint, .. } = surface.optics;
    let is_cut: bool = surface.transparency == Transparency::Cutout;
    [
        (any(&|own| own.filter == Filter::Nearest), "sharp pixels"),
        (any(&|own| own.wrap[0] != own.wrap[1] || own.wrap[0] == Wrap::Mirror), "wrapping"),
        (!fits_options(surface) && surface.placements().len() > 1, "maps that lie otherwise than the first"),
        (is_cut && surface.cutoff != 0.5, "alpha cutoff"),
        (diffuse_transmission > 0.0, "diffuse transmission"),
        (thickness > 0.0, "thickness"),
        (specular_tint != bevy_math::Vec3::ONE, "specular colour"),
    ]
    .into_iter()
    .filter_map(|(is_lost, name)| is_lost.then_some(name))
}

//! The statements of an MTL library that name an image, and the names of files on a line.

use bevy_math::{Vec2, Vec4};
use kiln_core::texture::{Placement, Sampling, Wrap};

use super::statements::Words;
use crate::import::sidecar_name;

const IMAGE_ENDINGS: [&str; 5] = [".png", ".jpg", ".jpeg", ".tga", ".webp"];

/// What a map of one value takes from a pixel.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Color(usize),
    Alpha,
    Brightness,
}

impl Part {
    pub fn of(self, pixel: Vec4) -> f32 {
        match self {
            Self::Color(index) => pixel[index],
            Self::Alpha => pixel.w,
            Self::Brightness => kiln_core::texture::brightness(pixel),
        }
    }
}

pub(super) struct Map {
    pub file: String,
    pub sampling: Sampling,
    pub strength: f32,
    pub part: Option<Part>,
    /// Whether it is a picture of what is reflected, and not of the surface.
    pub is_surroundings: bool,
    /// An option that changes the look, and is not followed.
    pub lost_option: Option<&'static str>,
}

impl Map {
    /// Reads the file's name, and any options such as `-bm 0.5` before or after it.
    pub fn parse(library: &str, mut words: Words<'_>) -> Option<Self> {
        let (file, sampling) = (String::new(), Sampling::default());
        let mut map = Self { file, sampling, strength: 1.0, part: None, is_surroundings: false, lost_option: None };
        while map.take_option(&mut words).is_some() {}
        map.file = sidecar_name(library, file_names(&words.clone().name(), &IMAGE_ENDINGS).next()?);
        while map.take_option(&mut words).is_some() || words.next().is_some() {}
        // V runs up the image there, and down it here.
        let Placement { scale, offset, .. } = &mut map.sampling.placement;
        offset.y = 1.0 - scale.y - offset.y;
        (!map.file.is_empty()).then_some(map)
    }

    /// Applies the option that `words` start with, and moves past it. `None` if they start with none.
    fn take_option(&mut self, words: &mut Words<'_>) -> Option<()> {
        let mut ahead: Words<'_> = words.clone();
        let option: &str = ahead.next()?;
        let most: usize = match option {
            "-o" | "-s" | "-t" => 3,
            "-mm" => 2,
            "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-clamp" | "-imfchan" | "-texres" | "-type" => 1,
            _ => return None,
        };
        let number = |word: &str| word.parse::<f32>().ok().filter(|own: &f32| own.is_finite());
        let (numbers, first): (Vec<f32>, &str) = (ahead.clone().take(most).map_while(number).collect(), ahead.next()?);
        ahead.by_ref().take(numbers.len().saturating_sub(1)).for_each(drop);
        let pair =
            |default: Vec2| Vec2::from_array([0, 1].map(|at: usize| numbers.get(at).copied().unwrap_or(default[at])));
        match (option, first) {
            ("-s", _) => self.sampling.placement.scale = pair(Vec2::ONE),
            ("-o", _) => self.sampling.placement.offset = pair(Vec2::ZERO),
            ("-bm", _) => self.strength = pair(Vec2::ONE).x,
            ("-clamp", "on") => self.sampling.wrap = [Wrap::Clamp; 2],
            ("-imfchan", "m") => self.part = Some(Part::Alpha),
            ("-imfchan", _) => self.part = Some("rgb".find(first).map_or(Part::Brightness, Part::Color)),
            ("-type", _) => self.is_surroundings = true,
            ("-t", _) if pair(Vec2::ZERO) != Vec2::ZERO => self.lost_option = Some("-t"),
            ("-mm", _) if pair(Vec2::Y) != Vec2::Y => self.lost_option = Some("-mm"),
            _ => {}
        }
        *words = ahead;
        Some(())
    }
}

/// The file names on a line. Spaces occur both in and between them, so each ends at its extension.
pub(super) fn file_names<'a>(line: &'a str, extensions: &'a [&str]) -> impl Iterator<Item = &'a str> {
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

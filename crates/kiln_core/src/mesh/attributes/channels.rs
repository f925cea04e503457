//! A mesh's attributes, and the numbered channels of UVs, colours and weights among them.

use std::borrow::Cow;

use bevy_math::{Vec2, Vec4};

use super::{Attribute, AttributeValue, Attributes, Domain};
use crate::mesh::PolyMesh;

/// A series of corner attributes with a fixed type, such as `uv`, `uv1`, `uv2`. It has no gaps.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    stem: &'static str,
    /// The word for it in messages.
    pub word: &'static str,
    pub width: usize,
    /// Every number of a channel that has not been written.
    blank: f32,
}

/// The channels of a kind that a name can stand for.
const NAMED_CHANNELS: usize = 16;

impl Kind {
    pub const UV: Self = Self { stem: "uv", word: "UV", width: 2, blank: 0.0 };
    pub const COLOR: Self = Self { stem: "color", word: "colour", width: 4, blank: 1.0 };
    pub const WEIGHTS: Self = Self { stem: "weights", word: "weight", width: 1, blank: 0.0 };

    /// The kind and number of the channel that has this name, if one has.
    pub fn of(name: &str) -> Option<(Self, usize)> {
        [Self::UV, Self::COLOR, Self::WEIGHTS].into_iter().find_map(|kind: Self| {
            let channel: usize = name.strip_prefix(kind.stem)?.parse().unwrap_or(0);
            (channel < NAMED_CHANNELS && kind.name(channel) == name).then_some((kind, channel))
        })
    }

    /// What the attribute of this name is on a mesh that lacks it.
    pub fn blank_of(name: &str) -> f32 {
        Self::of(name).map_or(0.0, |(kind, _)| kind.blank)
    }

    #[inline]
    pub fn name(self, channel: usize) -> Cow<'static, str> {
        match (self.stem, channel) {
            (stem, 0) => stem.into(),
            ("uv", 1) => "uv1".into(),
            (stem, _) => format!("{stem}{channel}").into(),
        }
    }

    fn blank(self, corners: usize) -> Attribute {
        let mut attribute = Attribute::zeroed(Domain::Corner, self.width, corners);
        if self.blank != 0.0 {
            attribute.numbers_mut().fill(self.blank);
        }
        attribute
    }
}

impl PolyMesh {
    /// Every attribute. The channels are among them, on corners, as `uv`, `uv1`, `color`, `weights` and so on.
    pub fn attributes(&self) -> &Attributes {
        &self.attributes
    }

    /// Stores an attribute in place of any of that name. Every edit carries it from then on.
    ///
    /// Under the name of a channel, it is converted to that channel's corners and type.
    pub fn set_attribute(&mut self, name: &str, mut attribute: Attribute) {
        if let Some((kind, channel)) = Kind::of(name) {
            self.add_channels_below(kind, channel);
            if self.fits(&attribute) {
                attribute = self.convert(&attribute, Domain::Corner).with_width(kind.width);
            }
        }
        self.attributes.set(name, attribute);
    }

    /// Removes an attribute. A channel that has others above it goes back to its default.
    #[doc(hidden)]
    pub fn remove_attribute(&mut self, name: &str) {
        match Kind::of(name).filter(|&(kind, channel)| self.attributes.get(&kind.name(channel + 1)).is_some()) {
            Some((kind, _)) => self.attributes.set(name, kind.blank(self.topology.corner_count())),
            None => self.attributes.retain(|known: &str| known != name),
        }
    }

    /// Whether an attribute has one value for each of the mesh's elements.
    pub(crate) fn fits(&self, attribute: &Attribute) -> bool {
        attribute.domain() != Domain::Point && attribute.len() == self.count(attribute.domain())
    }

    /// Each corner's UV in a channel, if that channel exists. V runs down the image.
    #[inline]
    pub fn uvs(&self, channel: usize) -> Option<&[Vec2]> {
        self.attributes.values(&Kind::UV.name(channel))
    }

    /// Whether a face has been mapped in a channel. One that has not has only zeros there.
    pub(crate) fn has_uvs(&self, face: usize, channel: usize) -> bool {
        self.uvs(channel).is_some_and(|uvs| uvs[self.topology.corners(face)].iter().any(|&uv| uv != Vec2::ZERO))
    }

    /// A UV channel for writing. Missing channels up to it are added, full of zeros.
    pub fn uvs_mut(&mut self, channel: usize) -> &mut [Vec2] {
        self.writable(Kind::UV, channel)
    }

    /// Removes every UV channel.
    #[doc(hidden)]
    pub fn clear_uvs(&mut self) {
        let names: Vec<Cow<str>> =
            (0..).map_while(|channel| self.uvs(channel).map(|_| Kind::UV.name(channel))).collect();
        self.attributes.retain(|known: &str| names.iter().all(|name| name != known));
    }

    /// Each corner's linear RGBA colour in a channel, if that channel exists.
    pub fn colors(&self, channel: usize) -> Option<&[Vec4]> {
        self.attributes.values(&Kind::COLOR.name(channel))
    }

    /// A colour channel for writing. Missing channels up to it are added, full of white.
    pub fn colors_mut(&mut self, channel: usize) -> &mut [Vec4] {
        self.writable(Kind::COLOR, channel)
    }

    /// Each corner's weight in a channel, if that channel exists. These are not the selection.
    #[doc(hidden)]
    pub fn weights(&self, channel: usize) -> Option<&[f32]> {
        self.attributes.values(&Kind::WEIGHTS.name(channel))
    }

    /// A weight channel for writing. Missing channels up to it are added, full of zeros.
    #[doc(hidden)]
    pub fn weights_mut(&mut self, channel: usize) -> &mut [f32] {
        self.writable(Kind::WEIGHTS, channel)
    }

    fn writable<T: AttributeValue>(&mut self, kind: Kind, channel: usize) -> &mut [T] {
        self.add_channels_below(kind, channel + 1);
        self.attributes.get_mut(&kind.name(channel)).and_then(Attribute::values_mut).unwrap_or_default()
    }

    fn add_channels_below(&mut self, kind: Kind, end: usize) {
        let mut blank: Option<Attribute> = None;
        for name in (0..end).map(|channel: usize| kind.name(channel)) {
            if self.attributes.get(&name).is_none() {
                let blank: &Attribute = blank.get_or_insert_with(|| kind.blank(self.topology.corner_count()));
                self.attributes.set(&name, blank.clone());
            }
        }
    }
}

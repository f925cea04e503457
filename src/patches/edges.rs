//! Types of patch edge, which say what may lie next to what (Neyret and Cani 1999).

use std::fmt;

/// A type of edge, as its character: a capital matches its small letter, and a digit matches itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EdgeType(u8);

/// The types of a patch's three edges, anticlockwise from the one that leaves its first corner.
pub(crate) type Sides = [EdgeType; 3];

impl EdgeType {
    /// The type of every edge in a set that gives none. It reads the same in both directions.
    pub const PLAIN: Self = Self(b'0');

    /// The type that must lie on the other side.
    pub fn mate(self) -> Self {
        Self(if self.0.is_ascii_alphabetic() { self.0 ^ 0x20 } else { self.0 })
    }

    /// Which pair of letters it is of, from 0, and whether it is the capital; `None` for a digit.
    pub fn letter(self) -> Option<(usize, bool)> {
        self.0
            .is_ascii_alphabetic()
            .then(|| (usize::from(self.0.to_ascii_lowercase() - b'a'), self.0.is_ascii_uppercase()))
    }
}

impl fmt::Display for EdgeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::from(self.0).fmt(f)
    }
}

/// Reads three characters such as `AAa`.
pub(crate) fn parse_sides(text: &str) -> Option<Sides> {
    <[u8; 3]>::try_from(text.as_bytes())
        .ok()
        .filter(|bytes| bytes.iter().all(u8::is_ascii_alphanumeric))
        .map(|bytes| bytes.map(EdgeType))
}

/// One patch for each way to put these many pairs of types on a triangle: 4 for one pair, 24 for
/// two and 76 for three. With no pairs, it is one patch of plain edges.
pub(crate) fn complete_set(pairs: u32) -> Vec<Sides> {
    let types: Vec<EdgeType> = match pairs {
        0 => vec![EdgeType::PLAIN],
        _ => (b'A'..).take(pairs as usize).map(EdgeType).flat_map(|capital| [capital, capital.mate()]).collect(),
    };
    let count: usize = types.len();
    let all = (0..count.pow(3))
        .map(|number: usize| [number / count / count, number / count % count, number % count].map(|at| types[at]));
    all.filter(|&[a, b, c]| [a, b, c] <= [b, c, a].min([c, a, b])).collect()
}

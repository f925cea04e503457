//! Types of edge (Neyret and Cani 1999) and of corner (Lagae and Dutré 2006), which say what may lie next to what.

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

/// One patch of a set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub sides: Sides,
    /// The type of each corner. All corners that meet at a vertex have the same.
    pub corners: [u8; 3],
    /// How often it is chosen, relative to the others that fit.
    pub weight: f32,
}

/// `variants` patches for each way to put pairs of edge types, and types of corner, on a triangle.
///
/// There are 4, 24 or 76 ways if the product of those two counts is 1, 2 or 3. With no pairs, all edges are plain.
pub(super) fn complete_set(pairs: u32, corner_types: u32, variants: u32) -> Vec<Patch> {
    let edges: Vec<EdgeType> = match pairs {
        0 => vec![EdgeType::PLAIN],
        _ => (b'A'..).take(pairs as usize).map(EdgeType).flat_map(|capital| [capital, capital.mate()]).collect(),
    };
    // An edge with the corner that it leaves.
    let types: Vec<(EdgeType, u8)> =
        edges.into_iter().flat_map(|edge| (0..corner_types as u8).map(move |corner: u8| (edge, corner))).collect();
    let count: usize = types.len();
    let all = (0..count.pow(3))
        .map(|number: usize| [number / count / count, number / count % count, number % count].map(|at| types[at]));
    let patch =
        |all: [(EdgeType, u8); 3]| Patch { sides: all.map(|own| own.0), corners: all.map(|own| own.1), weight: 1.0 };
    let distinct = all.filter(|&[a, b, c]| [a, b, c] <= [b, c, a].min([c, a, b]));
    distinct.flat_map(|own| std::iter::repeat_n(patch(own), variants as usize)).collect()
}

//! The attributes and triangles of one glTF primitive, whether or not it is compressed.

use std::ops::RangeInclusive;

use super::accessor::Array;
use super::buffers::Buffers;
#[cfg(feature = "codecs")]
use super::compression::Unpacked;
use super::scene::{Mode, Part};
use super::schema::Whole;

/// How many UV sets are read, which is as many as Bevy draws.
pub(super) const UV_SETS: usize = 2;

/// Each attribute has an element for every position.
pub(super) struct Arrays<'a> {
    indices: Option<Array<'a>>,
    mode: Mode,
    pub triangles: usize,
    pub positions: Array<'a>,
    pub normals: Option<Array<'a>>,
    pub uvs: [Option<Array<'a>>; UV_SETS],
    pub colors: Option<Array<'a>>,
    /// Each set of four joints, with their weights.
    pub influences: Vec<[Array<'a>; 2]>,
}

impl<'a> Arrays<'a> {
    pub fn open(part: &Part<'_>, buffers: &'a Buffers<'_>) -> Result<Self, String> {
        let attributes = &part.primitive.attributes;
        #[cfg(feature = "codecs")]
        let draco = match &part.primitive.extensions.draco {
            Some(own) => Some((Unpacked::new(buffers.view(own.buffer_view)?.0, part.triangles)?, &own.attributes)),
            None => None,
        };
        let open = |name: &str, index: Whole, widths: RangeInclusive<usize>| {
            #[cfg(feature = "codecs")]
            if let Some((unpacked, id)) = draco.as_ref().and_then(|(unpacked, ids)| Some((unpacked, ids.get(name)?))) {
                return Array::unpacked(buffers, index, widths, |width: usize| unpacked.attribute(id.0, width));
            }
            Array::open(buffers, index, widths).map_err(|cause: String| format!("{name}: {cause}"))
        };
        let positions: Array = open("POSITION", attributes["POSITION"], 3..=3)?;
        let attribute = |name: &str, widths: RangeInclusive<usize>| {
            let covering = |&index: &Whole| open(name, index, widths)?.covering(positions.count, index);
            attributes.get(name).map(covering).transpose()
        };
        let mut influences: Vec<[Array; 2]> = Vec::new();
        let set = |name: &str, set: usize| attribute(&format!("{name}_{set}"), 4..=4);
        while let Some(both) = set("JOINTS", influences.len())?.zip(set("WEIGHTS", influences.len())?) {
            influences.push(both.into());
        }
        let mut arrays = Self {
            indices: None,
            mode: part.mode,
            triangles: part.triangles as usize,
            normals: attribute("NORMAL", 3..=3)?,
            uvs: [attribute("TEXCOORD_0", 2..=2)?, attribute("TEXCOORD_1", 2..=2)?],
            colors: attribute("COLOR_0", 3..=4)?,
            influences,
            positions,
        };
        #[cfg(feature = "codecs")]
        if let Some((unpacked, _)) = &draco {
            let indices = Array::of_indices(&unpacked.indices());
            return Ok(Self { mode: Mode::List, triangles: indices.count / 3, indices: Some(indices), ..arrays });
        }
        if let Some(index) = part.primitive.indices {
            let indices: &Array = arrays.indices.insert(Array::open(buffers, index, 1..=1)?);
            if !indices.is_unsigned() {
                return Err(format!("accessor {index}: indices must be unsigned integers"));
            }
        }
        Ok(arrays)
    }

    /// The elements at the corners of a triangle, anticlockwise.
    pub fn triangle(&self, number: usize) -> Result<[usize; 3], String> {
        let places: [usize; 3] = match self.mode {
            Mode::Strip => [number, number + 1 + number % 2, number + 2 - number % 2],
            Mode::Fan => [0, number + 1, number + 2],
            Mode::List => [3 * number, 3 * number + 1, 3 * number + 2],
        };
        let corners: [usize; 3] = places.map(|at: usize| self.indices.as_ref().map_or(at, |indices| indices.index(at)));
        match corners.into_iter().find(|&index: &usize| index >= self.positions.count) {
            Some(index) => Err(format!("the index {index} is out of range for {} vertices", self.positions.count)),
            None => Ok(corners),
        }
    }
}

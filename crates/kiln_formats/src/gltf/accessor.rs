//! Checked access to the typed arrays of a glTF file, without copying them.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use bevy_math::{Mat4, Vec4};

use super::buffers::{Buffers, slice};
use super::schema::{Accessor, Sparse, Whole};

#[derive(Clone, Copy, PartialEq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn of(number: Whole) -> Result<Self, String> {
        Ok(match number.0 {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(format!("the component type {number} is unknown")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The number that stands for 1 where it is normalised.
    fn greatest(self) -> f32 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::U32 => u32::MAX as f32,
            Self::F32 => 1.0,
        }
    }

    fn read(self, bytes: &[u8]) -> f32 {
        match self {
            Self::F32 => f32::from_bits(unsigned(bytes)),
            Self::I8 => (unsigned(bytes) as i8).into(),
            Self::I16 => (unsigned(bytes) as i16).into(),
            Self::U8 | Self::U16 | Self::U32 => unsigned(bytes) as f32,
        }
    }
}

/// An accessor whose every element lies within its buffer.
pub(super) struct Array<'a> {
    pub count: usize,
    component: Component,
    width: usize,
    /// What each number is divided by.
    unit: f32,
    /// `None` if the elements start out as zeros.
    dense: Option<Elements<'a>>,
    /// Rising indices, and the elements that replace those.
    sparse: Option<[Elements<'a>; 2]>,
}

impl<'a> Array<'a> {
    /// Opens an accessor whose elements must have one of these numbers of components.
    pub fn open(buffers: &'a Buffers<'_>, index: Whole, widths: RangeInclusive<usize>) -> Result<Self, String> {
        let accessor: &Accessor = index.of(&buffers.root.accessors, "accessor")?;
        let open = || {
            let zeros: Self = Self::zeros(accessor, widths)?;
            let size: usize = zeros.width * zeros.component.size();
            let dense = |view: Whole| Elements::open(buffers, view, accessor.byte_offset, accessor.count, size);
            let sparse = |Sparse { count, indices, values }: &Sparse| {
                let index_size: usize = Component::of(indices.component_type)?.size();
                Ok::<_, String>([
                    Elements::open(buffers, indices.buffer_view, indices.byte_offset, *count, index_size)?,
                    Elements::open(buffers, values.buffer_view, values.byte_offset, *count, size)?,
                ])
            };
            let dense: Option<Elements> = accessor.buffer_view.map(dense).transpose()?;
            Ok(Self { dense, sparse: accessor.sparse.as_ref().map(sparse).transpose()?, ..zeros })
        };
        open().map_err(|cause: String| format!("accessor {index}: {cause}"))
    }

    fn zeros(accessor: &Accessor, widths: RangeInclusive<usize>) -> Result<Self, String> {
        let component = Component::of(accessor.component_type)?;
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT2", 4), ("MAT3", 9), ("MAT4", 16)];
        let (_, width) = shapes.into_iter().find(|(name, _)| *name == accessor.shape).ok_or("its type is unknown")?;
        if !widths.contains(&width) {
            return Err(format!("it has {width} components where {} are needed", widths.start()));
        }
        let unit: f32 = if accessor.normalized { component.greatest() } else { 1.0 };
        Ok(Self { count: accessor.count.index(), component, width, unit, dense: None, sparse: None })
    }

    /// An accessor whose numbers come from `unpack`, which is told how many each element has.
    #[cfg(feature = "codecs")]
    pub fn unpacked(
        buffers: &Buffers<'_>,
        index: Whole,
        widths: RangeInclusive<usize>,
        unpack: impl FnOnce(usize) -> Result<Vec<f32>, String>,
    ) -> Result<Self, String> {
        let accessor: &Accessor = index.of(&buffers.root.accessors, "accessor")?;
        let zeros: Self =
            Self::zeros(accessor, widths).map_err(|cause: String| format!("accessor {index}: {cause}"))?;
        let dense = Elements::of_words(unpack(zeros.width)?.into_iter().map(f32::to_bits), zeros.width);
        Ok(Self { count: dense.count, component: Component::F32, dense: Some(dense), ..zeros })
    }

    #[cfg(feature = "codecs")]
    pub fn of_indices(indices: &[u32]) -> Self {
        let dense: Option<Elements> = Some(Elements::of_words(indices.iter().copied(), 1));
        Self { count: indices.len(), component: Component::U32, width: 1, unit: 1.0, dense, sparse: None }
    }

    /// Itself, which is the accessor at `index`, unless it has fewer elements than are `needed`.
    pub fn covering(self, needed: usize, index: Whole) -> Result<Self, String> {
        match self.count < needed {
            true => {
                Err(format!("accessor {index} has {} elements for {needed} vertices, joints or copies", self.count))
            }
            false => Ok(self),
        }
    }

    /// Whether the elements can serve as indices.
    pub fn is_unsigned(&self) -> bool {
        matches!(self.component, Component::U8 | Component::U16 | Component::U32)
    }

    /// Element `at` of an array of indices.
    pub fn index(&self, at: usize) -> usize {
        unsigned(self.bytes(at)) as usize
    }

    /// Element `at`, with 1 for the components that it lacks, which makes an RGB colour opaque.
    pub fn vector(&self, at: usize) -> Vec4 {
        Vec4::from_array(self.numbers(at))
    }

    pub fn matrix(&self, at: usize) -> Mat4 {
        Mat4::from_cols_array(&self.numbers(at))
    }

    fn numbers<const N: usize>(&self, at: usize) -> [f32; N] {
        let mut numbers: [f32; N] = [1.0; N];
        for (number, bytes) in numbers.iter_mut().zip(self.bytes(at).chunks_exact(self.component.size())) {
            let raw: f32 = self.component.read(bytes);
            *number = if self.unit == 1.0 { raw } else { (raw / self.unit).max(-1.0) };
        }
        numbers
    }

    fn bytes(&self, at: usize) -> &[u8] {
        let replaced: Option<&[u8]> =
            self.sparse.as_ref().and_then(|[indices, values]| Some(values.get(indices.find(at)?)));
        replaced
            .or_else(|| Some(self.dense.as_ref()?.get(at)))
            .unwrap_or(&[0; 64][..self.width * self.component.size()])
    }
}

/// Evenly spaced runs of bytes in a buffer view.
struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    count: usize,
    size: usize,
    stride: usize,
}

impl<'a> Elements<'a> {
    fn open(
        buffers: &'a Buffers<'_>,
        view: Whole,
        Whole(offset): Whole,
        Whole(count): Whole,
        size: usize,
    ) -> Result<Self, String> {
        let (bytes, stride) = buffers.view(view)?;
        let stride: usize = if stride == 0 { size } else { stride };
        if stride < size {
            return Err(format!("its elements of {size} bytes overlap at a stride of {stride}"));
        }
        let span = |last: u64| last.saturating_mul(stride as u64).saturating_add(size as u64);
        let bytes: &[u8] = slice(bytes, offset, count.checked_sub(1).map_or(0, span))
            .ok_or_else(|| format!("its {count} elements run past the end of buffer view {view}"))?;
        Ok(Self { bytes: bytes.into(), count: count as usize, size, stride })
    }

    #[cfg(feature = "codecs")]
    fn of_words(words: impl Iterator<Item = u32>, width: usize) -> Self {
        let (bytes, size): (Vec<u8>, usize) = (words.flat_map(u32::to_le_bytes).collect(), 4 * width);
        Self { count: bytes.len() / size, bytes: bytes.into(), size, stride: size }
    }

    fn get(&self, at: usize) -> &[u8] {
        &self.bytes[at * self.stride..][..self.size]
    }

    /// Where `wanted` is among rising integers, by bisection.
    fn find(&self, wanted: usize) -> Option<usize> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle: usize = usize::midpoint(low, high);
            match (unsigned(self.get(middle)) as usize).cmp(&wanted) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

/// The little-endian integer in up to four bytes.
fn unsigned(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value: u32, &byte: &u8| value << 8 | u32::from(byte))
}

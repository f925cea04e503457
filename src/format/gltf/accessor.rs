//! Checked access to the typed arrays of a glTF file, without copying them.

use std::ops::RangeInclusive;

use bevy::math::Vec4;
use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType};
use gltf::json::buffer::View;
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index};

use super::document::{Buffers, item, slice};

/// An accessor whose every element lies within its buffer.
pub(super) struct Array<'a> {
    pub count: usize,
    component: ComponentType,
    width: usize,
    normalized: bool,
    /// `None` if the elements start out as zeros.
    dense: Option<Elements<'a>>,
    /// Rising indices, and the elements that replace those.
    sparse: Option<[Elements<'a>; 2]>,
}

impl<'a> Array<'a> {
    /// Opens an accessor whose elements must have one of these numbers of components.
    pub fn open(
        buffers: &'a Buffers<'_>,
        index: Index<Accessor>,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        let accessor: &Accessor = item(&buffers.root.accessors, index, "accessor")?;
        Self::checked(buffers, accessor, widths).map_err(|cause: String| format!("accessor {index}: {cause}"))
    }

    fn checked(buffers: &'a Buffers<'_>, accessor: &Accessor, widths: RangeInclusive<usize>) -> Result<Self, String> {
        let (Checked::Valid(GenericComponentType(component)), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err("its type is unknown".to_owned());
        };
        let width: usize = shape.multiplicity();
        if !widths.contains(&width) {
            return Err(format!("it has {width} components where {} are needed", widths.start()));
        }
        let size: usize = width * component.size();
        let offset: u64 = accessor.byte_offset.unwrap_or_default().0;
        let dense = |view: Index<View>| Elements::open(buffers, view, offset, accessor.count.0, size);
        let sparse = |Sparse { count, indices, values, .. }: &Sparse| {
            let Checked::Valid(IndexComponentType(index_type)) = indices.component_type else {
                return Err("the type of its sparse indices is unknown".to_owned());
            };
            Ok([
                Elements::open(buffers, indices.buffer_view, indices.byte_offset.0, count.0, index_type.size())?,
                Elements::open(buffers, values.buffer_view, values.byte_offset.0, count.0, size)?,
            ])
        };
        Ok(Self {
            count: usize::try_from(accessor.count.0).unwrap_or(usize::MAX),
            component,
            width,
            normalized: accessor.normalized,
            dense: accessor.buffer_view.map(dense).transpose()?,
            sparse: accessor.sparse.as_ref().map(sparse).transpose()?,
        })
    }

    /// Whether the elements can serve as indices.
    pub fn is_unsigned(&self) -> bool {
        matches!(self.component, ComponentType::U8 | ComponentType::U16 | ComponentType::U32)
    }

    /// Element `at` of an array of indices.
    pub fn index(&self, at: usize) -> usize {
        unsigned(self.bytes(at)) as usize
    }

    /// Element `at`, with 1 for the components that it lacks, which makes an RGB colour opaque.
    pub fn vector(&self, at: usize) -> Vec4 {
        let mut vector: Vec4 = Vec4::ONE;
        for (axis, bytes) in self.bytes(at).chunks_exact(self.component.size()).enumerate() {
            let bits: u32 = unsigned(bytes);
            let (value, greatest) = match self.component {
                ComponentType::F32 => (f32::from_bits(bits), 1.0),
                ComponentType::I8 => (f32::from(bits as i8), f32::from(i8::MAX)),
                ComponentType::U8 => (bits as f32, f32::from(u8::MAX)),
                ComponentType::I16 => (f32::from(bits as i16), f32::from(i16::MAX)),
                ComponentType::U16 => (bits as f32, f32::from(u16::MAX)),
                ComponentType::U32 => (bits as f32, u32::MAX as f32),
            };
            let scaled: bool = self.normalized && self.component != ComponentType::F32;
            vector[axis] = if scaled { (value / greatest).max(-1.0) } else { value };
        }
        vector
    }

    fn bytes(&self, at: usize) -> &[u8] {
        let replaced: Option<&[u8]> =
            self.sparse.as_ref().and_then(|[indices, values]| Some(values.get(indices.find(at)?)));
        replaced
            .or_else(|| Some(self.dense.as_ref()?.get(at)))
            .unwrap_or(&[0; 16][..self.width * self.component.size()])
    }
}

/// Evenly spaced runs of bytes in a buffer view.
struct Elements<'a> {
    bytes: &'a [u8],
    count: usize,
    size: usize,
    stride: usize,
}

impl<'a> Elements<'a> {
    fn open(buffers: &'a Buffers<'_>, view: Index<View>, offset: u64, count: u64, size: usize) -> Result<Self, String> {
        let (bytes, stride) = buffers.view(view)?;
        // Some exporters write a stride of 0 for packed elements.
        let stride: usize = stride.filter(|&stride: &usize| stride != 0).unwrap_or(size);
        if stride < size {
            return Err(format!("its elements of {size} bytes overlap at a stride of {stride}"));
        }
        let span = |last: u64| last.saturating_mul(stride as u64).saturating_add(size as u64);
        let bytes: &[u8] = slice(bytes, offset, count.checked_sub(1).map_or(0, span))
            .ok_or_else(|| format!("its {count} elements run past the end of buffer view {view}"))?;
        Ok(Self { bytes, count: count as usize, size, stride })
    }

    fn get(&self, at: usize) -> &'a [u8] {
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

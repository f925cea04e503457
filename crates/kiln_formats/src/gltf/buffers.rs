//! The bytes behind a glTF file's buffer views.

use std::borrow::Cow;
#[cfg(feature = "codecs")]
use std::cell::{Cell, OnceCell};

#[cfg(feature = "codecs")]
use kiln_core::base::Limits;

use super::document::{Document, fetch};
use super::schema::{Buffer, Root, View, Whole};
use crate::import::Import;

/// The bytes of each buffer. A missing one is an error only when something reads from it.
pub(super) struct Buffers<'a> {
    pub root: &'a Root,
    #[cfg(feature = "codecs")]
    limits: &'a Limits,
    contents: Vec<Result<Cow<'a, [u8]>, String>>,
    /// Each compressed view once it has been read, and their bytes together.
    #[cfg(feature = "codecs")]
    unpacked: (Vec<OnceCell<Result<Vec<u8>, String>>>, Cell<u64>),
}

impl<'a> Buffers<'a> {
    pub fn load(document: &'a Document<'_>, import: &Import<'a>) -> Self {
        let content = |buffer: &Buffer| match &buffer.uri {
            Some(uri) => fetch(uri, import),
            None => document.blob.as_deref().map(Cow::Borrowed).ok_or_else(|| "it has no data".to_owned()),
        };
        Self {
            root: &document.root,
            #[cfg(feature = "codecs")]
            limits: import.limits,
            contents: document.root.buffers.iter().map(content).collect(),
            #[cfg(feature = "codecs")]
            unpacked: (vec![OnceCell::new(); document.root.buffer_views.len()], Cell::new(0)),
        }
    }

    /// The bytes of a buffer view, and its stride, which is 0 if it states none.
    pub fn view(&self, index: Whole) -> Result<(&[u8], usize), String> {
        let view: &View = index.of(&self.root.buffer_views, "buffer view")?;
        let span = |buffer: Whole, offset: Whole, length: Whole| {
            let bytes = buffer.of(&self.contents, "buffer")?.as_deref();
            slice(bytes.map_err(|cause: &String| format!("buffer {buffer}: {cause}"))?, offset.0, length.0)
                .ok_or_else(|| format!("buffer view {index} runs past the end of buffer {buffer}"))
        };
        #[cfg(feature = "codecs")]
        if let (Some(packed), (views, total)) = (&view.extensions.meshopt, &self.unpacked) {
            let unpack = || {
                total.set(total.get().saturating_add(packed.count.0.saturating_mul(packed.byte_stride.0)));
                Limits::check("unpacked bytes", total.get(), self.limits.file_bytes).map_err(|own| own.to_string())?;
                super::compression::meshopt(span(packed.buffer, packed.byte_offset, packed.byte_length)?, packed)
                    .map_err(|cause: String| format!("buffer view {index} cannot be unpacked: {cause}"))
            };
            return Ok((views[index.index()].get_or_init(unpack).as_deref()?, view.byte_stride.index()));
        }
        Ok((span(view.buffer, view.byte_offset, view.byte_length)?, view.byte_stride.index()))
    }
}

/// `length` bytes from `offset` on, if there are so many.
pub(super) fn slice(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

//! The JSON of a glTF file, and the buffers that it refers to.

use std::borrow::Cow;

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, Engine, alphabet};
use gltf::Glb;
use gltf::json::buffer::{Buffer, View};
use gltf::json::{Index, Root};
use serde_json::Value;

use crate::base::{FileError, Limits, NodeError, Place};
use crate::format::source::{Import, sidecar_name};
use crate::format::text;

const SUPPORTED_EXTENSIONS: [&str; 3] =
    ["KHR_materials_emissive_strength", "KHR_materials_unlit", "KHR_mesh_quantization"];

/// A JSON value of two bytes can take hundreds once parsed, so each counts as this many bytes
/// against the limit on a file's size.
const BYTES_PER_VALUE: u64 = 64;

/// How many JSON values are allowed however low that limit is.
const VALUES_ALWAYS_ALLOWED: u64 = 1 << 16;

const GLB_HEADER_BYTES: usize = 12;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// A parsed file of a version, and with extensions, that we can read.
pub(super) struct Document<'a> {
    pub root: Root,
    /// The binary chunk of a GLB.
    blob: Option<Cow<'a, [u8]>>,
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8], import: &mut Import<'_>) -> Result<Self, FileError> {
        let is_binary: bool = bytes.starts_with(b"glTF");
        let (json, blob) = if is_binary {
            let container: Glb<'_> = split(bytes).map_err(|cause: String| import.error(cause))?;
            (container.json, container.bin)
        } else {
            (Cow::Borrowed(bytes), None)
        };
        let json: Cow<'_, str> = text::decode(&json);
        let json: &str = json.trim_end_matches('\0');
        let values: usize = json.bytes().filter(|byte: &u8| matches!(byte, b',' | b'{' | b'[')).count();
        let allowed: u64 = (import.limits.file_bytes / BYTES_PER_VALUE).max(VALUES_ALWAYS_ALLOWED);
        Limits::check("JSON values", values as u64, allowed).map_err(|error: NodeError| import.error(error))?;

        let root: Root = serde_json::from_str(json).map_err(|error: serde_json::Error| match diagnose(json) {
            Some(cause) => import.error(cause),
            None => syntax_error(&error, (!is_binary).then_some(json), import),
        })?;
        if let Some(cause) = unsupported(&root.asset.version, root.extensions_required.iter().map(String::as_str)) {
            return Err(import.error(cause));
        }
        for name in root.extensions_used.iter().filter(|name: &&String| !SUPPORTED_EXTENSIONS.contains(&name.as_str()))
        {
            import.warn(format_args!("the extension `{name}` is ignored"));
        }
        Ok(Self { root, blob })
    }

    /// The buffers that are files of their own.
    pub fn buffer_files(&self) -> impl Iterator<Item = String> {
        self.root.buffers.iter().filter_map(|buffer: &Buffer| file_name(buffer.uri.as_ref()?))
    }
}

fn split(bytes: &[u8]) -> Result<Glb<'_>, String> {
    // `Glb::from_slice` subtracts the header from the stated length without a check.
    let stated: Option<usize> = bytes.as_chunks().0.get(2).map(|&word: &[u8; 4]| u32::from_le_bytes(word) as usize);
    match stated {
        Some(length) if (GLB_HEADER_BYTES..=bytes.len()).contains(&length) => {
            Glb::from_slice(&bytes[..length]).map_err(|error: gltf::Error| format!("the GLB is broken: {error}"))
        }
        _ => Err(format!("the GLB is cut short or its header is wrong: it has {} bytes", bytes.len())),
    }
}

fn unsupported<'a>(version: &str, mut required: impl Iterator<Item = &'a str>) -> Option<String> {
    if version.split('.').next() != Some("2") {
        return Some(format!("glTF version {version} is not supported; export version 2.0"));
    }
    let name: &str = required.find(|name: &&str| !SUPPORTED_EXTENSIONS.contains(name))?;
    Some(format!("the required extension `{name}` is not supported; export without it"))
}

/// The deeper cause when JSON does not fit the schema: another version or an extension changed it.
fn diagnose(json: &str) -> Option<String> {
    let value: Value = serde_json::from_str(json).ok()?;
    let required = value["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str);
    unsupported(value["asset"]["version"].as_str()?, required)
}

/// The parser's error, placed in `text` if the file is text.
fn syntax_error(error: &serde_json::Error, text: Option<&str>, import: &Import<'_>) -> FileError {
    let message: String = error.to_string();
    let cause: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
    let place: Option<Place> = text.and_then(|text: &str| {
        let line: &str = text.split('\n').nth(error.line().checked_sub(1)?)?;
        // The parser counts bytes, and we count characters.
        let column: usize = line.char_indices().take_while(|&(at, _)| at < error.column()).count();
        Some(Place { line: error.line(), column: column.max(1) })
    });
    import.error(format_args!("the glTF is not valid: {cause}")).at(place)
}

/// The item that an index refers to. `kind` names it in the error.
pub(super) fn item<'a, T>(items: &'a [T], index: Index<T>, kind: &str) -> Result<&'a T, String> {
    items.get(index.value()).ok_or_else(|| format!("{kind} {index} does not exist"))
}

/// The sidecar that a URI names, or `None` if the URI holds its data itself.
pub(super) fn file_name(uri: &str) -> Option<String> {
    (!uri.starts_with("data:")).then(|| sidecar_name("", &String::from_utf8_lossy(&percent_decoded(uri))))
}

/// The bytes behind a URI.
pub(super) fn fetch<'a>(uri: &str, import: &Import<'a>) -> Result<Cow<'a, [u8]>, String> {
    if let Some(name) = file_name(uri) {
        return import.sidecar(&name).map(Cow::Borrowed);
    }
    let (header, data) = uri.split_once(',').ok_or("a data URI has no comma")?;
    let data: Vec<u8> = percent_decoded(data);
    if !header.ends_with(";base64") {
        return Ok(Cow::Owned(data));
    }
    BASE64.decode(data).map(Cow::Owned).map_err(|error: DecodeError| format!("a data URI is not base64: {error}"))
}

/// Replaces each `%XX` with its byte. Any other `%` stays, as exporters often forget to escape it.
fn percent_decoded(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes: Vec<u8> = pieces.next().unwrap_or_default().into();
    for piece in pieces {
        let digits: Option<&str> = piece.get(..2).filter(|digits: &&str| !digits.starts_with('+'));
        let escaped: Option<u8> = digits.and_then(|digits: &str| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(b'%'));
        bytes.extend(&piece.as_bytes()[if escaped.is_some() { 2 } else { 0 }..]);
    }
    bytes
}

/// The bytes of each buffer. A missing one is an error only when something reads from it.
pub(super) struct Buffers<'a> {
    pub root: &'a Root,
    contents: Vec<Result<Cow<'a, [u8]>, String>>,
}

impl<'a> Buffers<'a> {
    pub fn load(document: &'a Document<'_>, import: &Import<'a>) -> Self {
        let content = |buffer: &Buffer| match &buffer.uri {
            Some(uri) => fetch(uri, import),
            None => document.blob.as_deref().map(Cow::Borrowed).ok_or_else(|| "it has no data".to_owned()),
        };
        Self { root: &document.root, contents: document.root.buffers.iter().map(content).collect() }
    }

    /// The bytes of a buffer view, and its stride if it states one.
    pub fn view(&self, index: Index<View>) -> Result<(&[u8], Option<usize>), String> {
        let view: &View = item(&self.root.buffer_views, index, "buffer view")?;
        item(&self.root.buffers, view.buffer, "buffer")?;
        let buffer: &[u8] = (self.contents[view.buffer.value()].as_deref())
            .map_err(|cause: &String| format!("buffer {}: {cause}", view.buffer))?;
        let bytes: &[u8] = slice(buffer, view.byte_offset.unwrap_or_default().0, view.byte_length.0)
            .ok_or_else(|| format!("buffer view {index} runs past the end of buffer {}", view.buffer))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0)))
    }
}

/// `length` bytes from `offset` on, if there are so many.
pub(super) fn slice(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

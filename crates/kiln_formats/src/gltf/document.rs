//! The JSON of a glTF file, and the URIs in it.

use std::borrow::Cow;

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, Engine, alphabet};
use gltf::Glb;
use kiln_core::base::{FileError, Limits, NodeError, Place};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::extensions;
use super::schema::{Buffer, Root};
use crate::import::{Import, sidecar_name};
use crate::text;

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
    pub blob: Option<Cow<'a, [u8]>>,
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
        let json: Cow<'_, str> = text::read(import.path, &json)?;
        let json: &str = json.trim_end_matches('\0');
        let values: usize = json.bytes().filter(|byte: &u8| matches!(byte, b',' | b'{' | b'[')).count();
        let allowed: u64 = (import.limits.file_bytes / BYTES_PER_VALUE).max(VALUES_ALWAYS_ALLOWED);
        Limits::check("JSON values", values as u64, allowed).map_err(|error: NodeError| import.error(error))?;

        let root: Root = serde_json::from_str(json).map_err(|error: serde_json::Error| match diagnose(json) {
            Some(cause) => import.error(cause),
            None => syntax_error(&error, (!is_binary).then_some(json), import),
        })?;
        if let Some(cause) =
            extensions::refusal(&root.asset.version, root.extensions_required.iter().map(String::as_str))
        {
            return Err(import.error(cause));
        }
        extensions::warn_of_unknown(&root.extensions_used, import);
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

/// The deeper cause when JSON does not fit the schema: another version or an extension changed it.
fn diagnose(json: &str) -> Option<String> {
    let value: Value = serde_json::from_str(json).ok()?;
    let required = value["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str);
    extensions::refusal(value["asset"]["version"].as_str()?, required)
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

/// The sidecar that a URI names, or `None` if the URI holds its data itself.
pub(super) fn file_name(uri: &str) -> Option<String> {
    (!uri.starts_with("data:")).then(|| sidecar_name("", &percent_decode_str(uri).decode_utf8_lossy()))
}

/// The bytes behind a URI.
pub(super) fn fetch<'a>(uri: &str, import: &Import<'a>) -> Result<Cow<'a, [u8]>, String> {
    if let Some(name) = file_name(uri) {
        return import.sidecar(&name).map(Cow::Borrowed);
    }
    let (header, data) = uri.split_once(',').ok_or("a data URI has no comma")?;
    let data: Vec<u8> = percent_decode_str(data).collect();
    if !header.ends_with(";base64") {
        return Ok(Cow::Owned(data));
    }
    BASE64.decode(data).map(Cow::Owned).map_err(|error: DecodeError| format!("a data URI is not base64: {error}"))
}

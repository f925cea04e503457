//! Text in the encodings that editors and exporters save.

use std::borrow::Cow;

use encoding_rs::{UTF_8, WINDOWS_1252};
use kiln_core::base::{FileError, Place};

/// The text of a file: as its byte-order mark says, or else UTF-8, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0
}

/// The same, but refuses a file whose first character has a zero byte. A parser would misread it, or blame its syntax.
pub(crate) fn read<'a>(path: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, FileError> {
    if bytes.iter().take(2).any(|&byte: &u8| byte == 0) {
        let cause: &str = "this is not text, or is UTF-16 with no byte-order mark; save it as UTF-8";
        return Err(FileError { place: Some(Place { line: 1, column: 1 }), ..FileError::new(path, cause) });
    }
    Ok(decode(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# café 雲 🌧\r\nv 1 2 3\n";
        let marked = format!("\u{feff}{text}");
        assert_eq!([decode(text.as_bytes()), decode(marked.as_bytes())], [text; 2]);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(decode(&marked.encode_utf16().flat_map(order).collect::<Vec<u8>>()), text);
        }
        assert_eq!(decode(b"# \x80 caf\xe9"), "# € café");
        assert_eq!(decode(b""), "");
    }

    #[test]
    fn utf_16_with_no_mark_is_refused_by_name() {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes = Vec::from_iter("v 10 2 3".encode_utf16().flat_map(order));
            assert!(read("a.obj", &bytes).unwrap_err().to_string().contains("UTF-16 with no byte-order mark"));
        }
    }
}

//! Text in the encodings that editors and exporters save.

use std::borrow::Cow;

use encoding_rs::{UTF_8, WINDOWS_1252};

/// The text of a file: as its byte-order mark says, or else UTF-8, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0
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
}

//! Text in the encodings that editors and exporters save.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many bytes are examined to recognise UTF-16 that has no byte-order mark.
const SNIFFED_BYTES: usize = 1024;

/// The text of a file, without its byte-order mark.
///
/// UTF-16 of either order is recognised with or without a mark. Anything else is UTF-8, or
/// Windows-1252 on the lines where it is not valid, so one pasted comment garbles no other line.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let body: &[u8] = &bytes[mark_length..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(body).0;
    }
    match str::from_utf8(body) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => {
            Cow::Owned(body.split_inclusive(|byte: &u8| matches!(byte, b'\n' | b'\r')).map(decode_line).collect())
        }
    }
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
}

/// Our formats are mostly ASCII, which in UTF-16 has a zero in the same half of every pair of bytes.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs: &[[u8; 2]] = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks().0;
    let zeros = |half: usize| pairs.iter().filter(|pair: &&[u8; 2]| pair[half] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    if first.abs_diff(second) * 8 <= pairs.len() {
        UTF_8
    } else if first > second {
        UTF_16BE
    } else {
        UTF_16LE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "# café 雲 🌧\r\nv 1 2 3\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_eq!(decode(marked.as_bytes()), text);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&marked.encode_utf16().flat_map(order).collect::<Vec<u8>>()), text);
            }
        }
        assert_eq!(decode(b""), "");
    }

    #[test]
    fn only_invalid_lines_are_windows_1252() {
        assert_eq!(decode(b"# \x80 caf\xe9\ncaf\xc3\xa9"), "# € café\ncafé");
    }
}

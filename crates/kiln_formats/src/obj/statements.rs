//! The syntax that OBJ and MTL share: a keyword and its words on each line.

use std::fmt::Display;

use kiln_core::base::{FileError, Place};

/// How many characters of a word a message repeats.
const QUOTED_CHARACTERS: usize = 40;

/// The text of one file.
#[derive(Clone, Copy)]
pub(super) struct Script<'a> {
    pub path: &'a str,
    pub text: &'a str,
}

impl<'a> Script<'a> {
    /// Each statement's keyword and the words after it. A backslash at the end continues a line.
    pub fn statements(self) -> impl Iterator<Item = (&'a str, Words<'a>)> {
        let mut rest: &str = self.text;
        std::iter::from_fn(move || {
            while !rest.is_empty() {
                let (statement, after) = rest.split_at(statement_length(rest));
                rest = after;
                let mut words = Words { rest: statement };
                if let Some(keyword) = words.next() {
                    return Some((keyword, words));
                }
            }
            None
        })
    }

    /// An error at `word`, which is a slice of this text.
    pub fn error(self, word: &str, cause: impl Display) -> FileError {
        let before: &str = &self.text[..word.as_ptr().addr() - self.text.as_ptr().addr()];
        let line: usize = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column: usize = 1 + before.chars().rev().take_while(|&c: &char| c != '\n' && c != '\r').count();
        FileError::new(self.path, cause).at(Place { line, column })
    }

    /// The finite number that `word` spells.
    pub fn number(self, word: &str) -> Result<f32, FileError> {
        let fault: &str = match word.parse::<f32>() {
            Ok(number) if number.is_finite() => return Ok(number),
            Ok(_) => "is not a finite number",
            // The Microsoft C library prints `1.#INF` and `-1.#IND`.
            Err(_) if word.contains(".#") => "is not a finite number",
            Err(_) if !word.ends_with(',') && word.replacen(',', ".", 1).parse::<f32>().is_ok() => {
                "has a decimal comma; write a point instead"
            }
            Err(_) => "is not a number",
        };
        Err(self.error(word, format_args!("{} {fault}", quoted(word))))
    }

    /// Up to `N` numbers, padded with zeros, and how many there were. Fewer than `least` is an error.
    pub fn numbers<const N: usize>(
        self,
        keyword: &str,
        words: Words<'_>,
        least: usize,
    ) -> Result<([f32; N], usize), FileError> {
        let mut numbers: [f32; N] = [0.0; N];
        let mut count: usize = 0;
        for word in words.take(N) {
            numbers[count] = self.number(word)?;
            count += 1;
        }
        if count < least {
            return Err(self.error(keyword, format_args!("`{keyword}` has {count} numbers and needs {least}")));
        }
        Ok((numbers, count))
    }
}

/// The length of the first statement in `text`, with its line ending.
fn statement_length(text: &str) -> usize {
    let mut start: usize = 0;
    while let Some(length) = text[start..].bytes().position(|byte: u8| byte == b'\n' || byte == b'\r') {
        let line: &str = &text[start..start + length];
        start += length + if text[start + length..].starts_with("\r\n") { 2 } else { 1 };
        // A comment may well end in the name of a Windows folder.
        if !line.trim_end().ends_with('\\') || line.contains('#') {
            return start;
        }
    }
    text.len()
}

/// The words of a statement, up to its comment.
#[derive(Clone)]
pub(super) struct Words<'a> {
    rest: &'a str,
}

impl Words<'_> {
    /// All that is left, as one name. It may hold spaces and `#`, as in 3ds Max's `Material #25`.
    pub fn name(self) -> String {
        let lines = self.rest.split(['\n', '\r']).map(|line: &str| line.trim_end().trim_end_matches('\\'));
        lines.collect::<String>().trim_matches(|c: char| c <= ' ' || c == '"').to_owned()
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let is_gap = |byte: u8| byte <= b' ' || byte == b'\\';
        let start: usize = self.rest.bytes().position(|byte: u8| !is_gap(byte))?;
        let rest: &str = &self.rest[start..];
        let (word, after) = rest.split_at(rest.bytes().position(is_gap).unwrap_or(rest.len()));
        // A comment needs no space before it, but the `#` of `1.#INF` starts none.
        let comment: Option<usize> = word.bytes().position(|byte: u8| byte == b'#');
        let (word, after) = match comment.filter(|&at: &usize| !word[..at].ends_with('.')) {
            Some(at) => (&word[..at], ""),
            None => (word, after),
        };
        self.rest = after;
        (!word.is_empty()).then_some(word)
    }
}

/// A word as a message shows it, cut short if it is long.
pub(super) fn quoted(word: &str) -> String {
    match word.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}...`", &word[..end]),
        None => format!("`{word}`"),
    }
}

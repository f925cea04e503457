//! What the seeds share: the text, places in it, and the wording of errors.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::Arc;

use kiln_core::base::{FileError, Limits, Place, words};
use kiln_graph::Registry;
use ron::error::{Position, SpannedError};
use serde::de;
use serde::de::{Deserialize, Deserializer, Visitor};

use super::scanner::Scanner;

pub(super) struct Reader<'a> {
    pub path: Arc<str>,
    pub registry: &'a Registry,
    pub limits: &'a Limits,
    /// The nodes read so far.
    pub nodes: Cell<u64>,
    /// The path of the field that is being read, and the expressions in the place of values so far in its node.
    field: RefCell<String>,
    pub inline: RefCell<Vec<(String, String, Option<Place>)>>,
    text: &'a str,
    /// The last offset whose place was worked out, from where the next search starts.
    cursor: Cell<(usize, Place)>,
    /// The place of the word that caused the error on its way up.
    blamed: Cell<Option<Place>>,
}

const START: (usize, Place) = (0, Place { line: 1, column: 1 });

impl<'a> Reader<'a> {
    pub fn new(path: &str, text: &'a str, registry: &'a Registry, limits: &'a Limits) -> Self {
        let (nodes, cursor, blamed) = (Cell::new(0), Cell::new(START), Cell::new(None));
        Self {
            path: path.into(),
            registry,
            limits,
            nodes,
            field: RefCell::default(),
            inline: RefCell::default(),
            text,
            cursor,
            blamed,
        }
    }

    /// Reads a part of the current field. `step` is `.name` or `[index]`.
    pub fn within<T>(&self, step: fmt::Arguments, read: impl FnOnce() -> T) -> T {
        let length: usize = self.field.borrow().len();
        fmt::Write::write_fmt(&mut *self.field.borrow_mut(), step).ok();
        let value: T = read();
        self.field.borrow_mut().truncate(length);
        value
    }

    /// Notes an expression in the place of the current field's value. `written` is where it starts in the text.
    pub fn bind(&self, expression: &str, written: &str) {
        let path: String = self.field.borrow().trim_start_matches('.').to_owned();
        self.inline.borrow_mut().push((path, expression.to_owned(), self.place_of(written)));
    }

    /// The text from the start of a field's value on, given its name as borrowed from the text.
    pub fn value_after(&self, name: &str) -> &'a str {
        let end: Option<usize> = (name.as_ptr().addr() + name.len()).checked_sub(self.text.as_ptr().addr());
        let mut scanner = Scanner(end.and_then(|end: usize| self.text.get(end..)).unwrap_or_default());
        let [_before, _colon, _after] = [scanner.space(), scanner.token(), scanner.space()];
        scanner.0
    }

    /// Where `word` stands, if it is borrowed from the text.
    pub fn place_of(&self, word: &str) -> Option<Place> {
        let offset: usize = word.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        let (from, mut place) = Some(self.cursor.get()).filter(|&(from, _)| from <= offset).unwrap_or(START);
        for letter in self.text.get(from..offset)?.chars() {
            place = match letter {
                '\n' => Place { line: place.line + 1, column: 1 },
                _ => Place { column: place.column + 1, ..place },
            };
        }
        self.cursor.set((offset, place));
        Some(place)
    }

    /// An error that points at `word`.
    pub fn blame<E: de::Error>(&self, word: &str, cause: impl fmt::Display) -> E {
        self.blamed.set(self.place_of(word));
        E::custom(cause)
    }

    /// Turns an error from `ron` into one for the author of the file.
    pub fn explain(&self, SpannedError { code, span }: SpannedError) -> FileError {
        // A span that covers no token is the white space before the one at fault.
        let Position { line, col } = if self.is_blank(span.start) { span.end } else { span.start };
        let blamed: Option<Place> = self.blamed.get();
        let cause: String = match code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                words::unknown("field", &found, expected.iter().copied())
            }
            _ if blamed.is_none() && self.has_decimal_comma(line, col) => {
                "a number has a decimal comma; write a point".into()
            }
            ron::Error::ExceededRecursionLimit => {
                format!("brackets are nested deeper than the limit of {}", self.limits.nesting)
            }
            ron::Error::Eof => "the file ends too early".into(),
            ron::Error::Message(message) => message,
            other => {
                let message: String = other.to_string();
                message
                    .char_indices()
                    .map(|(at, letter)| if at == 0 { letter.to_ascii_lowercase() } else { letter })
                    .collect()
            }
        };
        FileError::new(&*self.path, cause).at(blamed.unwrap_or(Place { line, column: col }))
    }

    fn is_blank(&self, Position { line, col }: Position) -> bool {
        self.line(line).chars().nth(col.saturating_sub(1)).is_none_or(char::is_whitespace)
    }

    fn line(&self, number: usize) -> &str {
        self.text.lines().nth(number.saturating_sub(1)).unwrap_or_default()
    }

    /// Whether a comma stands between two digits at a place.
    fn has_decimal_comma(&self, line: usize, column: usize) -> bool {
        let near: Vec<char> = self.line(line).chars().skip(column.saturating_sub(3)).take(4).collect();
        near.windows(3).any(|run| run[0].is_ascii_digit() && run[1] == ',' && run[2].is_ascii_digit())
    }
}

/// A bare word, borrowed from the text so that its place is known.
pub(super) struct Word<'de>(pub &'de str);

impl<'de> Deserialize<'de> for Word<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(Word(""))
    }
}

impl<'de> Visitor<'de> for Word<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_borrowed_str<E>(self, word: &'de str) -> Result<Self, E> {
        Ok(Self(word))
    }
}

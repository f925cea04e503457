//! The words of an expression, and errors that point at one.

use std::ops::Range;

pub(super) const CONSTANTS: [(&str, f64); 4] =
    [("pi", std::f64::consts::PI), ("tau", std::f64::consts::TAU), ("true", 1.0), ("false", 0.0)];

const PAIRS: [&str; 6] = ["<=", ">=", "==", "!=", "&&", "||"];

/// The characters that an error shows on each side of its place.
const SHOWN: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Number,
    Name,
    /// A name after `@`.
    Attribute,
    /// Digits after `#`.
    Color,
    /// Anything in single quotes.
    Text,
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Range<usize>,
}

/// The tokens of any text, the last of which is its end.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut all: Vec<Token> = Vec::new();
    let mut rest: &str = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (start, (class, length)) = (text.len() - rest.len(), measure(rest, first));
        all.push(Token { class, text: &rest[..length], span: start..start + length });
        rest = rest[length..].trim_start();
    }
    all.push(Token { class: Class::End, text: "", span: text.len()..text.len() });
    all
}

/// The class and length of the token at the start of `text`.
fn measure(text: &str, first: char) -> (Class, usize) {
    let after: &str = &text[first.len_utf8()..];
    let word = || first.len_utf8() + after.find(|letter: char| !is_in_name(letter)).unwrap_or(after.len());
    match first {
        '@' => (Class::Attribute, word()),
        '#' => (Class::Color, word()),
        '\'' => (Class::Text, after.find('\'').map_or(text.len(), |end: usize| end + 2)),
        '0'..='9' => (Class::Number, number_length(text)),
        '.' if after.starts_with(|letter: char| letter.is_ascii_digit()) => (Class::Number, number_length(text)),
        _ if starts_name(first) => (Class::Name, word()),
        _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => (Class::Symbol, 2),
        _ => (Class::Symbol, first.len_utf8()),
    }
}

/// A number runs on through any letters, so that `2k` is one mistake and not two tokens.
fn number_length(text: &str) -> usize {
    let mut previous: char = ' ';
    let ends = |letter: char| {
        let is_in_exponent: bool = matches!((previous, letter), ('e' | 'E', '+' | '-'));
        previous = letter;
        !is_in_name(letter) && letter != '.' && !is_in_exponent
    };
    text.find(ends).unwrap_or(text.len())
}

fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Whether a parameter, node or attribute of this name can be used in an expression.
pub fn is_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(is_in_name) && CONSTANTS.iter().all(|&(own, _)| own != name)
}

/// An expression with each of its variables, without their components, replaced by `rename(variable)`.
pub fn rename_variables(text: &str, mut rename: impl FnMut(&str) -> String) -> String {
    let (all, mut renamed, mut done) = (tokens(text), String::new(), 0);
    for (index, token) in all.iter().enumerate().filter(|(_, own)| own.class == Class::Name && is_name(own.text)) {
        if all[index + 1].text != "(" && (index == 0 || all[index - 1].text != ".") {
            renamed += &(text[done..token.span.start].to_owned() + &rename(token.text));
            done = token.span.end;
        }
    }
    renamed + &text[done..]
}

/// What is wrong with a part of an expression.
#[derive(Clone, Debug)]
pub(super) struct Mistake {
    pub span: Range<usize>,
    pub reason: String,
}

impl Mistake {
    /// The reason, and the text around the place with that marked.
    pub fn explain(self, text: &str) -> String {
        let (before, after) = (&text[..self.span.start], &text[self.span.end..]);
        let count: usize = before.chars().count();
        let lead: String = before.chars().skip(count.saturating_sub(SHOWN)).collect();
        let start_of = |part: &str, most: usize| {
            part.chars().take(most).chain(part.chars().nth(most).map(|_| '…')).collect::<String>()
        };
        let (marked, tail) = (start_of(&text[self.span], 3 * SHOWN), start_of(after, SHOWN));
        let dots: &str = if count > SHOWN { "…" } else { "" };
        format!("{} (at character {}: {dots}{lead}«{marked}»{tail})", self.reason, count + 1)
    }
}

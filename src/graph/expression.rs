//! Arithmetic over named values, on the `fasteval` crate.
//!
//! Every name is swapped for a number before `fasteval` sees it. Names can then have components
//! (`size.x`), and every function is one of ours, which give the same bits on all platforms.

use fasteval::{Evaler, ExpressionI, Parser, Slab};

use crate::base::words;

const MAX_LENGTH: usize = 1000;

/// A function's name, its number of arguments, and its body.
type Function = (&'static str, usize, fn(&[f64]) -> f64);

const FUNCTIONS: &[Function] = &[
    ("abs", 1, |x| x[0].abs()),
    ("sign", 1, |x| if x[0] == 0.0 { 0.0 } else { x[0].signum() }),
    ("floor", 1, |x| x[0].floor()),
    ("ceil", 1, |x| x[0].ceil()),
    ("round", 1, |x| x[0].round()),
    ("sqrt", 1, |x| x[0].sqrt()),
    ("exp", 1, |x| libm::exp(x[0])),
    ("ln", 1, |x| libm::log(x[0])),
    ("sin", 1, |x| libm::sin(x[0])),
    ("cos", 1, |x| libm::cos(x[0])),
    ("tan", 1, |x| libm::tan(x[0])),
    ("asin", 1, |x| libm::asin(x[0])),
    ("acos", 1, |x| libm::acos(x[0])),
    ("atan2", 2, |x| libm::atan2(x[0], x[1])),
    ("radians", 1, |x| x[0].to_radians()),
    ("degrees", 1, |x| x[0].to_degrees()),
    ("pow", 2, |x| libm::pow(x[0], x[1])),
    ("mod", 2, |x| x[0].rem_euclid(x[1])),
    ("min", 2, |x| x[0].min(x[1])),
    ("max", 2, |x| x[0].max(x[1])),
    ("clamp", 3, |x| x[0].max(x[1]).min(x[2])),
    ("mix", 3, |x| x[0] + (x[1] - x[0]) * x[2]),
    ("if", 3, |x| if x[0] != 0.0 { x[1] } else { x[2] }),
];

const CONSTANTS: [(&str, f64); 4] =
    [("pi", std::f64::consts::PI), ("tau", std::f64::consts::TAU), ("true", 1.0), ("false", 0.0)];

/// A parsed expression.
pub(super) struct Expression {
    slab: Slab,
    root: ExpressionI,
    /// The variables, in the order that [`evaluate`](Self::evaluate) wants their values.
    pub variables: Vec<String>,
    /// Whether the expression is one variable and nothing else, and so may have any type.
    pub is_variable: bool,
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the expression is longer than {MAX_LENGTH} characters"));
        }
        let mut variables: Vec<String> = Vec::new();
        let mut plain = String::new();
        let mut rest: &str = text.trim();
        while let Some(first) = rest.chars().next() {
            let (token, after) = rest.split_at(token_length(rest, first));
            plain += &translate(token, first, after, &mut variables)?;
            rest = after;
        }
        let mut slab: Slab = Slab::with_capacity(plain.len() / 2 + 2);
        let root: ExpressionI = Parser::new().parse(&plain, &mut slab.ps).map_err(describe)?;
        let expression = Self { slab, root, is_variable: plain == "v0", variables };
        expression.evaluate(&vec![1.0; expression.variables.len()])?;
        Ok(expression)
    }

    pub fn evaluate(&self, values: &[f64]) -> Result<f64, String> {
        let mut complaint: Option<String> = None;
        let mut lookup = |name: &str, arguments: Vec<f64>| {
            let index: usize = name.get(1..)?.parse().ok()?;
            if name.starts_with('v') {
                return values.get(index).copied().filter(|_| arguments.is_empty());
            }
            let &(name, count, body) = FUNCTIONS.get(index)?;
            if arguments.len() != count {
                complaint = Some(format!("`{name}` takes {count} arguments, not {}", arguments.len()));
                return None;
            }
            Some(body(&arguments))
        };
        let result = self.root.from(&self.slab.ps).eval(&self.slab, &mut lookup);
        result.map_err(|error| complaint.unwrap_or_else(|| describe(error)))
    }
}

/// An expression with each of its variables, without their components, replaced by `rename(variable)`.
#[cfg(feature = "editor")]
pub(crate) fn rename_variables(mut text: &str, mut rename: impl FnMut(&str) -> String) -> String {
    let mut renamed = String::new();
    while let Some(first) = text.chars().next() {
        let (token, after) = text.split_at(token_length(text, first));
        let (name, components) = token.split_at(token.find('.').unwrap_or(token.len()));
        renamed += &if is_name(name) && !after.trim_start().starts_with('(') {
            rename(name) + components
        } else {
            token.to_owned()
        };
        text = after;
    }
    renamed
}

/// Whether a parameter or node of this name can be used in an expression.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(starts_name)
        && name.chars().all(|letter: char| letter.is_alphanumeric() || letter == '_')
        && CONSTANTS.iter().all(|&(constant, _)| constant != name)
}

fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

/// The length of the name, number or symbol at the start of `text`.
fn token_length(text: &str, first: char) -> usize {
    let in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    if !in_word(first) {
        return first.len_utf8();
    }
    let mut previous: char = ' ';
    let ends = |letter: char| {
        let in_exponent: bool = !starts_name(first) && matches!((previous, letter), ('e' | 'E', '+' | '-'));
        previous = letter;
        !in_word(letter) && !in_exponent
    };
    text.find(ends).unwrap_or(text.len())
}

/// A token as `fasteval` should see it.
fn translate(token: &str, first: char, after: &str, variables: &mut Vec<String>) -> Result<String, String> {
    match first {
        // `fasteval` gives these two an unusual precedence.
        '^' => Err("write `pow(a, b)` in place of `a ^ b`".to_owned()),
        '%' => Err("write `mod(a, b)` in place of `a % b`".to_owned()),
        '+' | '-' | '*' | '/' | '(' | ')' | ',' | '<' | '>' | '=' | '!' | '&' | '|' => Ok(token.to_owned()),
        _ if first.is_whitespace() => Ok(" ".to_owned()),
        '0'..='9' | '.' => {
            token.parse::<f64>().map(|_| token.to_owned()).map_err(|_| format!("`{token}` is not a number"))
        }
        _ if !starts_name(first) => Err(format!("`{token}` has no meaning in an expression")),
        _ if after.trim_start().starts_with('(') => (FUNCTIONS.iter().position(|&(name, ..)| name == token))
            .map(|index| format!("f{index}"))
            .ok_or_else(|| words::unknown("function", token, FUNCTIONS.iter().map(|&(name, ..)| name))),
        _ => {
            if let Some((_, value)) = CONSTANTS.iter().find(|&&(name, _)| name == token) {
                return Ok(format!("({value})"));
            }
            variables.push(token.to_owned());
            Ok(format!("v{}", variables.len() - 1))
        }
    }
}

fn describe(error: fasteval::Error) -> String {
    use fasteval::Error;
    match error {
        Error::EOF | Error::EofWhileParsing(_) => "the expression ends too early",
        Error::TooLong | Error::TooDeep | Error::SlabOverflow => "the expression is too long or too deeply nested",
        Error::UnparsedTokensRemaining(rest) if rest.starts_with(',') => {
            "a comma is out of place; decimals take a point"
        }
        Error::UnparsedTokensRemaining(_) => "an operator is missing, or a bracket has no partner",
        _ => "an operand or a bracket is missing",
    }
    .to_owned()
}

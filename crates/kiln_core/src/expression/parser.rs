//! From text to terms, by precedence climbing.

use std::ops::Range;

use super::lexer;
use super::lexer::{CONSTANTS, Class, Mistake, Token};
use super::operations::Operation;
use super::signatures::SIGNATURES;
use crate::base::{color, words};

const MAX_LENGTH: usize = 1000;
const MAX_DEPTH: usize = 64;

/// The operators between two values, from the rank that binds least. Those of one rank go from left to right.
const RANKS: [&[(&str, Operation)]; 5] = [
    &[("||", Operation::Or)],
    &[("&&", Operation::And)],
    &[
        ("<", Operation::Less),
        ("<=", Operation::AtMost),
        (">", Operation::Greater),
        (">=", Operation::AtLeast),
        ("==", Operation::Equal),
        ("!=", Operation::Unequal),
    ],
    &[("+", Operation::Add), ("-", Operation::Subtract)],
    &[("*", Operation::Multiply), ("/", Operation::Divide)],
];

/// One part of an expression. It takes its operands from the terms before it, as on a stack.
#[derive(Debug)]
pub(super) enum Term {
    Number(f64),
    Color([f32; 4]),
    Text(String),
    /// One of the [`variables`](Expression::variables).
    Variable(usize),
    Attribute(String),
    /// A field, a component or a swizzle.
    Member(String),
    Index,
    Unary(Operation),
    Binary(Operation),
    /// A function and the number of its arguments.
    Call(&'static str, usize),
}

/// A parsed expression.
#[derive(Debug)]
pub struct Expression {
    pub text: String,
    /// Each with the part of the text that it and its operands cover.
    pub(super) terms: Vec<(Term, Range<usize>)>,
    /// The names that it uses, once each.
    pub variables: Vec<String>,
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the expression is longer than {MAX_LENGTH} characters"));
        }
        let parsed = Self { text: text.to_owned(), terms: Vec::new(), variables: Vec::new() };
        let mut parser = Parser { tokens: lexer::tokens(text), next: 0, depth: 0, parsed };
        let whole: Result<(), Mistake> = parser.operators(0).and_then(|()| parser.close(""));
        whole.map(|()| parser.parsed).map_err(|mistake: Mistake| mistake.explain(text))
    }

    /// Whether it has a value of its own for each element.
    pub fn varies(&self) -> bool {
        self.terms.iter().any(|(term, _)| matches!(term, Term::Attribute(_) | Term::Call("sample", 1)))
    }

    /// Whether its value depends on the seed.
    pub fn is_random(&self) -> bool {
        self.terms.iter().any(|(term, _)| matches!(term, Term::Call("random" | "noise", _)))
    }

    /// The fields that follow its one variable, if it is nothing else. It may then have any type.
    pub fn as_path(&self) -> Option<Vec<&str>> {
        let ((Term::Variable(_), _), rest) = self.terms.split_first()? else { return None };
        rest.iter().map(|(term, _)| if let Term::Member(name) = term { Some(name.as_str()) } else { None }).collect()
    }

    /// `reason` as an error that points at the first use of a variable.
    pub fn blame(&self, variable: usize, reason: String) -> String {
        let used = self.terms.iter().find(|(term, _)| matches!(term, Term::Variable(own) if *own == variable));
        Mistake { span: used.map_or(0..0, |(_, span)| span.clone()), reason }.explain(&self.text)
    }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    parsed: Expression,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].clone()
    }

    fn takes(&mut self, symbol: &str) -> bool {
        let is_next: bool = self.peek().text == symbol;
        self.next += usize::from(is_next);
        is_next
    }

    /// Adds a term that began at `start` and ends with the last token taken.
    fn push(&mut self, term: Term, start: usize) {
        self.parsed.terms.push((term, start..self.tokens[self.next - 1].span.end));
    }

    fn refuse(&self, reason: impl Into<String>) -> Mistake {
        Mistake { span: self.peek().span, reason: reason.into() }
    }

    /// Values joined by operators of this rank and above.
    fn operators(&mut self, rank: usize) -> Result<(), Mistake> {
        let Some(operators) = RANKS.get(rank) else { return self.signed() };
        let start: usize = self.peek().span.start;
        self.operators(rank + 1)?;
        while let Some(&(_, operation)) = operators.iter().find(|(symbol, _)| self.takes(symbol)) {
            self.operators(rank + 1)?;
            self.push(Term::Binary(operation), start);
        }
        Ok(())
    }

    fn signed(&mut self) -> Result<(), Mistake> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.refuse("the expression is too deeply nested"));
        }
        let start: usize = self.peek().span.start;
        let signs = [("-", Some(Operation::Negate)), ("!", Some(Operation::Not)), ("+", None)];
        match signs.into_iter().find(|(symbol, _)| self.takes(symbol)) {
            Some((_, operation)) => {
                self.signed()?;
                operation.into_iter().for_each(|own: Operation| self.push(Term::Unary(own), start));
            }
            None => self.value().and_then(|()| self.members(start))?,
        }
        self.depth -= 1;
        Ok(())
    }

    fn members(&mut self, start: usize) -> Result<(), Mistake> {
        loop {
            if self.takes("[") {
                self.operators(0).and_then(|()| self.close("]"))?;
                self.push(Term::Index, start);
            } else if !self.takes(".") {
                return Ok(());
            } else if let Token { class: Class::Name, text, .. } = self.peek() {
                self.next += 1;
                self.push(Term::Member(text.to_owned()), start);
            } else {
                return Err(self.refuse("a component such as `x` must follow the point"));
            }
        }
    }

    fn value(&mut self) -> Result<(), Mistake> {
        let Token { class, text, span } = self.peek();
        let term: Term = match class {
            Class::Number => Term::Number(text.parse().map_err(|_| self.refuse(format!("`{text}` is not a number")))?),
            Class::Color => Term::Color(color::linear(color::parse(text).map_err(|why| self.refuse(why))?).into()),
            Class::Attribute if lexer::is_name(&text[1..]) => Term::Attribute(text[1..].to_owned()),
            Class::Attribute => return Err(self.refuse("a name must follow `@`, as in `@position`")),
            Class::Text if text.len() > 1 && text.ends_with('\'') => Term::Text(text[1..text.len() - 1].to_owned()),
            Class::Text => return Err(self.refuse("the text has no closing `'`")),
            Class::Name if self.tokens[self.next + 1].text == "(" => return self.call(),
            Class::Name => self.name(text),
            Class::Symbol if self.takes("(") => return self.operators(0).and_then(|()| self.close_group()),
            Class::Symbol => {
                return Err(self.refuse(advice(text).unwrap_or(format!("a value is missing before `{text}`"))));
            }
            Class::End => return Err(self.refuse("the expression ends too early")),
        };
        self.next += 1;
        self.push(term, span.start);
        Ok(())
    }

    fn name(&mut self, name: &str) -> Term {
        if let Some(&(_, value)) = CONSTANTS.iter().find(|&&(own, _)| own == name) {
            return Term::Number(value);
        }
        let variables: &mut Vec<String> = &mut self.parsed.variables;
        Term::Variable(variables.iter().position(|known| known == name).unwrap_or_else(|| {
            variables.push(name.to_owned());
            variables.len() - 1
        }))
    }

    fn call(&mut self) -> Result<(), Mistake> {
        let Token { text, span, .. } = self.peek();
        let known = SIGNATURES.iter().find(|(name, ..)| *name == text);
        let &(name, least, most) = known.ok_or_else(|| self.refuse(unknown_function(text)))?;
        self.next += 2;
        let mut count: usize = 0;
        while if count == 0 { self.peek().text != ")" } else { self.takes(",") } {
            self.operators(0)?;
            count += 1;
        }
        self.close(")")?;
        if !(least..=most).contains(&count) {
            let wanted: String = match (least, most) {
                (1, 1) => "1 argument".to_owned(),
                _ if least == most => format!("{least} arguments"),
                _ => format!("{least} to {most} arguments"),
            };
            return Err(Mistake { span, reason: format!("`{name}` takes {wanted}, not {count}") });
        }
        self.push(Term::Call(name, count), span.start);
        Ok(())
    }

    fn close_group(&mut self) -> Result<(), Mistake> {
        if self.peek().text == "," {
            return Err(
                self.refuse("a comma is out of place; write a vector as `vec3(x, y, z)`, and decimals take a point")
            );
        }
        self.close(")")
    }

    /// Takes a closing bracket, or with an empty one the end.
    fn close(&mut self, bracket: &str) -> Result<(), Mistake> {
        let Token { class, text, .. } = self.peek();
        if self.takes(bracket) {
            return Ok(());
        }
        Err(self.refuse(match (class, text) {
            (Class::End, _) => format!("the expression ends too early; a `{bracket}` is missing"),
            (_, ",") => "a comma is out of place; decimals take a point".to_owned(),
            (_, ")" | "]") => format!("`{text}` has no partner"),
            _ => advice(text)
                .filter(|_| class == Class::Symbol)
                .unwrap_or(format!("an operator is missing before `{text}`")),
        }))
    }
}

/// What to write in place of a symbol that other languages have. `None` for those that this one has.
fn advice(symbol: &str) -> Option<String> {
    Some(match symbol {
        "^" => "write `pow(a, b)` in place of `a ^ b`".to_owned(),
        "%" => "write `mod(a, b)` in place of `a % b`".to_owned(),
        "?" | ":" => "write `if(condition, a, b)` in place of `condition ? a : b`".to_owned(),
        "=" | "&" | "|" => format!("write `{symbol}{symbol}` in place of `{symbol}`"),
        "\"" => "write a text in single quotes, as in `'Oak'`".to_owned(),
        "(" | ")" | "[" | "]" | "," | "." | "!" => return None,
        _ if RANKS.iter().any(|rank| rank.iter().any(|&(own, _)| own == symbol)) => return None,
        _ => format!("`{symbol}` has no meaning in an expression"),
    })
}

fn unknown_function(name: &str) -> String {
    let elsewhere = [
        ("lerp", "mix"),
        ("select", "if"),
        ("rand", "random"),
        ("log", "ln"),
        ("len", "count"),
        ("color", "rgb"),
        ("saturate", "clamp"),
        ("texture", "sample"),
    ];
    match elsewhere.iter().find(|&&(other, _)| other == name) {
        Some((_, own)) => format!("unknown function `{name}`; did you mean `{own}`?"),
        None => words::unknown("function", name, SIGNATURES.iter().map(|&(known, ..)| known)),
    }
}

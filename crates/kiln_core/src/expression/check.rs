//! Checking an expression's types, which also breaks it down into operations on single numbers.

use std::ops::Range;
use std::sync::Arc;

use bevy_math::Vec4;

use super::builder::{Builder, Scalar};
use super::lexer::Mistake;
use super::operand::type_name;
use super::operations::Operation;
use super::{Expression, Operand, Sampler};
use crate::base::words;

/// An expression with a value for each of its variables.
#[derive(Clone)]
pub struct Formula {
    pub expression: Arc<Expression>,
    pub operands: Vec<Operand>,
    /// What `random` and `noise` depend on, besides their arguments.
    pub seed: u32,
}

/// The number of numbers in the attribute of a name, or why it cannot be read.
pub(crate) type Widths<'a> = dyn FnMut(&str) -> Result<usize, String> + 'a;

/// What a part of an expression comes to.
#[derive(Clone)]
pub(super) struct Value {
    pub content: Content,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub(super) enum Content {
    /// One for a number, two or three for a vector, and four for a colour.
    Numbers(Vec<Scalar>),
    Other(Operand),
}

impl From<Operand> for Content {
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Numbers(parts) => Self::Numbers(parts.into_iter().map(Scalar::Known).collect()),
            other => Self::Other(other),
        }
    }
}

pub(super) struct Checker<'a, 'b> {
    pub formula: &'a Formula,
    pub builder: Builder,
    widths: &'a mut Widths<'b>,
}

impl<'a, 'b> Checker<'a, 'b> {
    pub fn new(formula: &'a Formula, widths: &'a mut Widths<'b>) -> Self {
        Self { formula, builder: Builder::default(), widths }
    }

    /// An error about a value. `reason` continues a sentence that starts with the value's text.
    pub fn refuse(&self, value: &Value, reason: &str) -> Mistake {
        let text: &str = &self.formula.expression.text[value.span.clone()];
        let subject: String = if text.len() > 40 { "the marked part".to_owned() } else { format!("`{text}`") };
        Mistake { span: value.span.clone(), reason: format!("{subject} {reason}") }
    }

    pub fn attribute(&mut self, name: &str, span: &Range<usize>) -> Result<Vec<Scalar>, Mistake> {
        if self.builder.inputs.iter().all(|(known, _)| known != name) {
            let width: usize = (self.widths)(name).map_err(|reason: String| Mistake { span: span.clone(), reason })?;
            self.builder.inputs.push((name.to_owned(), width));
        }
        let input: usize = self.builder.inputs.iter().take_while(|(known, _)| known != name).count();
        Ok(self.builder.load(input))
    }

    /// The numbers of a value. One of several options counts as its place among them.
    pub fn numbers(&self, value: &Value) -> Result<Vec<Scalar>, Mistake> {
        let advice: String = match &value.content {
            Content::Numbers(parts) => return Ok(parts.clone()),
            Content::Other(Operand::Text(text, options)) if options.contains(text) => {
                return Ok(vec![Scalar::Known(options.iter().take_while(|&own| own != text).count() as f64)]);
            }
            Content::Other(Operand::List(..)) => match as_vector(&value.content) {
                Some(parts) => return Ok(parts),
                None => "; take one of its items, as in `[0]`".to_owned(),
            },
            Content::Other(Operand::Sampled(_)) => "; read it with `sample`".to_owned(),
            Content::Other(Operand::Record(fields)) if !fields.is_empty() => {
                format!("; take one of its parts, such as `.{}`", fields[0].0)
            }
            Content::Other(_) => String::new(),
        };
        Err(self.refuse(value, &format!("is not a number{advice}")))
    }

    /// A value as `width` numbers. A number fills any type, and a colour counts as a vector or as its brightness.
    pub fn fitted(&mut self, value: &Value, width: usize) -> Result<Vec<Scalar>, Mistake> {
        Ok(match (&self.numbers(value)?[..], width) {
            (parts, _) if parts.len() == width => parts.to_vec(),
            (&[grey], 4) => vec![grey, grey, grey, Scalar::Known(1.0)],
            (&[number], _) => vec![number; width],
            (&[red, green, blue], 4) => vec![red, green, blue, Scalar::Known(1.0)],
            (&[red, green, blue, _], 3) => vec![red, green, blue],
            (&[red, green, blue, _], _) => vec![self.brightness([red, green, blue]); width],
            (parts, _) => {
                let advice: &str = [
                    "take a component such as `.x`, or its `length`",
                    "take two components, such as `.xz`",
                    "add a third with `vec3`",
                ][width.min(3) - 1];
                let (found, wanted) = (type_name(parts.len()), type_name(width));
                return Err(self.refuse(value, &format!("is a {found}, but a {wanted} is needed; {advice}")));
            }
        })
    }

    pub fn number(&mut self, value: &Value) -> Result<Scalar, Mistake> {
        Ok(self.fitted(value, 1)?[0])
    }

    /// Written around green, as textures have it, so that a grey gives exactly its own level.
    fn brightness(&mut self, [red, green, blue]: [Scalar; 3]) -> Scalar {
        [(red, 0.2126), (blue, 0.0722)].into_iter().fold(green, |sum: Scalar, (own, weight)| {
            let excess: Scalar = self.builder.apply(Operation::Subtract, &[own, green]);
            let term: Scalar = self.builder.apply(Operation::Multiply, &[Scalar::Known(weight), excess]);
            self.builder.apply(Operation::Add, &[sum, term])
        })
    }

    /// Several values in one type: that of any vector among them, or else that of any colour.
    pub fn alike(&mut self, values: &[Value]) -> Result<Vec<Vec<Scalar>>, Mistake> {
        let widths: Vec<usize> =
            values.iter().map(|own| Ok(self.numbers(own)?.len())).collect::<Result<_, Mistake>>()?;
        let width: usize =
            widths.iter().find(|own| (2..4).contains(*own)).or(widths.iter().max()).copied().unwrap_or(1);
        values.iter().map(|own: &Value| self.fitted(own, width)).collect()
    }

    /// Applies `rule` to each component of some values. The alpha of a colour stays that of the first.
    pub fn each(
        &mut self,
        values: &[Value],
        rule: impl Fn(&mut Builder, &[Scalar]) -> Scalar,
    ) -> Result<Vec<Scalar>, Mistake> {
        let all: Vec<Vec<Scalar>> = self.alike(values)?;
        let alpha: Option<Scalar> = values.iter().find_map(|own: &Value| self.numbers(own).ok()?.get(3).copied());
        let component = |part: usize| match alpha.filter(|_| part == 3) {
            Some(alpha) => alpha,
            None => rule(&mut self.builder, &Vec::from_iter(all.iter().map(|own| own[part]))),
        };
        Ok((0..all[0].len()).map(component).collect())
    }

    pub fn operator(&mut self, operation: Operation, values: &[Value]) -> Result<Vec<Scalar>, Mistake> {
        use Operation::{Add, Divide, Equal, Max, Min, Multiply, Negate, Subtract, Unequal};
        match (operation, values) {
            (Add | Subtract | Multiply | Divide | Negate, _) => {
                self.each(values, |builder, own| builder.apply(operation, own))
            }
            (Equal | Unequal, [a, b]) => {
                if let Some(is_same) = self.compare_texts(a, b)? {
                    return Ok(vec![Scalar::Known(f64::from(is_same == (operation == Equal)))]);
                }
                let all: Vec<Vec<Scalar>> = self.alike(values)?;
                let verdicts: Vec<Scalar> =
                    all[0].iter().zip(&all[1]).map(|(&a, &b)| self.builder.apply(operation, &[a, b])).collect();
                let together: Operation = if operation == Equal { Min } else { Max };
                Ok(Vec::from_iter(verdicts.into_iter().reduce(|a, b| self.builder.apply(together, &[a, b]))))
            }
            _ => {
                let numbers: Vec<Scalar> = values.iter().map(|own| self.number(own)).collect::<Result<_, Mistake>>()?;
                Ok(vec![self.builder.apply(operation, &numbers)])
            }
        }
    }

    /// Whether two values are the same text; `None` unless both are texts. A misspelt option is an error.
    fn compare_texts(&self, a: &Value, b: &Value) -> Result<Option<bool>, Mistake> {
        let (Content::Other(Operand::Text(left, left_options)), Content::Other(Operand::Text(right, right_options))) =
            (&a.content, &b.content)
        else {
            return Ok(None);
        };
        for (value, text, own, options) in
            [(a, left, left_options, right_options), (b, right, right_options, left_options)]
        {
            if own.is_empty() && !options.is_empty() && !options.contains(text) {
                let reason: String = words::unknown("option", text, options.iter().map(String::as_str));
                return Err(Mistake { span: value.span.clone(), reason });
            }
        }
        Ok(Some(left == right))
    }

    pub fn member(&self, value: &Value, name: &str, span: &Range<usize>) -> Result<Content, Mistake> {
        let missing = |advice: String| {
            let text: &str = &self.formula.expression.text[span.clone()];
            Mistake { span: span.clone(), reason: format!("there is no `{text}`; {advice}") }
        };
        if let Content::Other(Operand::Record(fields)) = &value.content {
            let found = fields.iter().find(|(known, _)| known == name).map(|(_, own)| own.clone().into());
            return found
                .ok_or_else(|| missing(words::unknown("part", name, fields.iter().map(|(known, _)| &**known))));
        }
        let parts: Vec<Scalar> = self.numbers(value)?;
        let letters: &str = ["", "xy", "xyz", "rgba"][parts.len() - 1];
        // The first three components answer to both sets of letters.
        let place = |letter: char| {
            letters.find(letter).or("xyz".find(letter)).or("rgb".find(letter).filter(|_| parts.len() > 2))
        };
        let picked = name.chars().map(|letter: char| parts.get(place(letter).filter(|_| parts.len() > 1)?).copied());
        picked.collect::<Option<Vec<Scalar>>>().filter(|own| own.len() <= 4).map(Content::Numbers).ok_or_else(|| {
            let kind: &str = type_name(parts.len());
            missing(if letters.is_empty() {
                "a number has no components".to_owned()
            } else {
                format!("a {kind} has `{letters}`")
            })
        })
    }

    /// An item of a list. The index is rounded down, and goes round again past either end.
    pub fn item(&mut self, list: &Value, index: &Value) -> Result<Content, Mistake> {
        let items: Vec<Operand> = match &list.content {
            Content::Other(Operand::List(items, _)) if !items.is_empty() => items.clone(),
            Content::Other(Operand::List(..)) => return Err(self.refuse(list, "is empty")),
            _ => return Err(self.refuse(list, "is not a list")),
        };
        let count: usize = items.len();
        let place = move |index: f64| (index.floor().rem_euclid(count as f64) as usize).min(count - 1);
        let index: Scalar = match self.number(index)? {
            Scalar::Known(known) if known.is_finite() => return Ok(items[place(known)].clone().into()),
            Scalar::Known(_) => return Err(self.refuse(index, "is not a finite number")),
            varying => varying,
        };
        let values: Vec<Value> = items.into_iter().map(|own| Value { content: own.into(), ..list.clone() }).collect();
        let all: Vec<Vec<Scalar>> = self.alike(&values)?;
        let known = |own: Option<&Scalar>| if let Some(Scalar::Known(number)) = own { *number as f32 } else { 0.0 };
        let table: Vec<Vec4> =
            all.iter().map(|own| Vec4::from_array([0, 1, 2, 3].map(|part| known(own.get(part))))).collect();
        let sampler = Sampler::Scale(Arc::new(move |index: f32| table[place(index.into())]), all[0].len());
        Ok(Content::Numbers(self.builder.sample(&sampler, [index; 5])))
    }
}

/// A list of two or three numbers, which can stand for a vector.
fn as_vector(content: &Content) -> Option<Vec<Scalar>> {
    let Content::Other(Operand::List(items, _)) = content else { return None };
    let number = |item: &Operand| match item {
        Operand::Numbers(parts) if parts.len() == 1 => Some(Scalar::Known(parts[0])),
        _ => None,
    };
    (2..=3).contains(&items.len()).then(|| items.iter().map(number).collect())?
}

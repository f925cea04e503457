//! The functions, each in terms of operations on single numbers.

use std::ops::Range;

use super::builder::Scalar::Known;
use super::builder::{Builder, Scalar};
use super::check::{Checker, Content, Value};
use super::lexer::Mistake;
use super::operations::Operation;
use super::operations::Operation::*;
use super::{Operand, Sampler};

/// The functions that are one operation on each component.
#[rustfmt::skip]
const PLAIN: &[(&str, Operation)] = &[
    ("abs", Abs), ("sign", Sign), ("floor", Floor), ("ceil", Ceil), ("round", Round),
    ("sqrt", Sqrt), ("exp", Exp), ("ln", Ln), ("pow", Power), ("mod", Modulo),
    ("sin", Sin), ("cos", Cos), ("tan", Tan), ("asin", Asin), ("acos", Acos), ("atan2", Atan2),
    ("radians", Radians), ("degrees", Degrees), ("min", Min), ("max", Max), ("step", AtMost),
];

const MOST_OCTAVES: f64 = 12.0;

impl Builder {
    fn clamp(&mut self, x: Scalar, low: Scalar, high: Scalar) -> Scalar {
        let raised: Scalar = self.apply(Max, &[x, low]);
        self.apply(Min, &[raised, high])
    }

    /// `sum + a * b`, rounded twice.
    fn add_product(&mut self, sum: Scalar, a: Scalar, b: Scalar) -> Scalar {
        let product: Scalar = self.apply(Multiply, &[a, b]);
        self.apply(Add, &[sum, product])
    }

    fn mix(&mut self, from: Scalar, to: Scalar, t: Scalar) -> Scalar {
        let span: Scalar = self.apply(Subtract, &[to, from]);
        self.add_product(from, span, t)
    }

    /// The `t` at which [`mix`](Self::mix) gives `x`.
    fn unmix(&mut self, from: Scalar, to: Scalar, x: Scalar) -> Scalar {
        let lengths: [Scalar; 2] = [x, to].map(|end: Scalar| self.apply(Subtract, &[end, from]));
        self.apply(Divide, &lengths)
    }

    fn smoothstep(&mut self, from: Scalar, to: Scalar, x: Scalar) -> Scalar {
        let t: Scalar = self.unmix(from, to, x);
        let t: Scalar = self.clamp(t, Known(0.0), Known(1.0));
        let factors: [Scalar; 2] = [self.apply(Multiply, &[t, t]), self.add_product(Known(3.0), Known(-2.0), t)];
        self.apply(Multiply, &factors)
    }

    fn dot(&mut self, a: &[Scalar], b: &[Scalar]) -> Scalar {
        let first: Scalar = self.apply(Multiply, &[a[0], b[0]]);
        a.iter().zip(b).take(3).skip(1).fold(first, |sum: Scalar, (&a, &b)| self.add_product(sum, a, b))
    }

    fn length(&mut self, vector: &[Scalar]) -> Scalar {
        let square: Scalar = self.dot(vector, vector);
        self.apply(Sqrt, &[square])
    }

    fn cross(&mut self, a: &[Scalar], b: &[Scalar]) -> Vec<Scalar> {
        let component = |(next, last): (usize, usize)| {
            let products = [self.apply(Multiply, &[a[next], b[last]]), self.apply(Multiply, &[a[last], b[next]])];
            self.apply(Subtract, &products)
        };
        [(1, 2), (2, 0), (0, 1)].map(component).into()
    }

    /// A vector with no length stays zero.
    fn normalize(&mut self, vector: &[Scalar]) -> Vec<Scalar> {
        let length: Scalar = self.length(vector);
        let divisor: Scalar = self.apply(If, &[length, length, Known(1.0)]);
        vector.iter().take(3).map(|&own: &Scalar| self.apply(Divide, &[own, divisor])).collect()
    }

    /// From 0 to 1. Each octave is twice as fine and half as strong as the one before.
    fn noise(&mut self, seed: Scalar, point: &[Scalar], octaves: u32) -> Scalar {
        let strength = |octave: u32| 1.0 / f64::from(1 << octave);
        // Independent octaves add up in their squares, so this keeps the contrast of one.
        let total: f64 = (0..octaves).map(|octave| strength(octave) * strength(octave)).sum::<f64>().sqrt();
        let sum: Scalar = (0..octaves).fold(Known(0.5), |sum: Scalar, octave: u32| {
            // The noise is 0 at every whole point, so each octave has those elsewhere.
            let [x, y, z] = [(0, 0.31), (1, 0.77), (2, 0.19)].map(|(axis, shift): (usize, f64)| {
                let own: Scalar = point.get(axis).copied().unwrap_or(Known(0.0));
                self.add_product(Known((5.0 + shift) * f64::from(octave + 1)), own, Known(1.0 / strength(octave)))
            });
            let value: Scalar = self.apply(Noise, &[seed, x, y, z]);
            self.add_product(sum, value, Known(0.5 * strength(octave) / total))
        });
        self.clamp(sum, Known(0.0), Known(1.0))
    }
}

impl Checker<'_, '_> {
    /// The value of a function. The parser has checked its name and the number of its arguments.
    pub fn call(&mut self, name: &str, arguments: &[Value], span: &Range<usize>) -> Result<Content, Mistake> {
        if let Some(&(_, operation)) = PLAIN.iter().find(|(known, _)| *known == name) {
            return self.each(arguments, |builder, own| builder.apply(operation, own)).map(Content::Numbers);
        }
        Ok(Content::Numbers(match name {
            "if" => return self.choose(arguments),
            "clamp" => self.each(arguments, |builder, own| builder.clamp(own[0], own[1], own[2]))?,
            "smoothstep" => self.each(arguments, |builder, own| builder.smoothstep(own[0], own[1], own[2]))?,
            "fract" => self.each(arguments, |builder, own| {
                let whole: Scalar = builder.apply(Floor, own);
                builder.apply(Subtract, &[own[0], whole])
            })?,
            "remap" => self.each(arguments, |builder, own| {
                let t: Scalar = builder.unmix(own[1], own[2], own[0]);
                builder.mix(own[3], own[4], t)
            })?,
            "mix" => self.mix(arguments)?,
            "vec2" | "vec3" | "rgb" => self.construct(name, arguments, span)?,
            "noise" | "random" => vec![self.chance(name, arguments)?],
            "sample" => self.sample(&arguments[0], arguments.get(1), span)?,
            "count" => match &arguments[0].content {
                Content::Other(Operand::List(items, _)) => vec![Known(items.len() as f64)],
                _ => return Err(self.refuse(&arguments[0], "is not a list")),
            },
            _ => self.of_vectors(name, arguments)?,
        }))
    }

    /// With a condition that is the same for all elements, the choice may be between values of any type.
    fn choose(&mut self, arguments: &[Value]) -> Result<Content, Mistake> {
        let condition: Scalar = self.number(&arguments[0])?;
        if let (Known(known), Content::Other(_)) = (condition, &arguments[1].content) {
            return Ok(arguments[if known != 0.0 { 1 } else { 2 }].content.clone());
        }
        let both: Vec<Vec<Scalar>> = self.alike(&arguments[1..])?;
        Ok(Content::Numbers(
            both[0].iter().zip(&both[1]).map(|(&a, &b)| self.builder.apply(If, &[condition, a, b])).collect(),
        ))
    }

    fn mix(&mut self, arguments: &[Value]) -> Result<Vec<Scalar>, Mistake> {
        let mut all: Vec<Vec<Scalar>> = self.alike(arguments)?;
        if all[0].len() == 4 {
            all[2] = vec![self.number(&arguments[2])?; 4];
        }
        Ok((0..all[0].len()).map(|part: usize| self.builder.mix(all[0][part], all[1][part], all[2][part])).collect())
    }

    fn construct(&mut self, name: &str, arguments: &[Value], span: &Range<usize>) -> Result<Vec<Scalar>, Mistake> {
        let width: usize = match name {
            "vec2" => 2,
            "vec3" => 3,
            _ => 4,
        };
        if let [only] = arguments {
            return self.fitted(only, width);
        }
        let mut parts: Vec<Scalar> = Vec::new();
        for argument in arguments {
            let own: Vec<Scalar> = self.numbers(argument)?;
            // `rgb(colour, alpha)` replaces the alpha. Anywhere else, a colour among several is its brightness.
            let wanted: usize = if width == 4 && arguments.len() == 2 && parts.is_empty() { 3 } else { 1 };
            parts.extend(if own.len() == 4 { self.fitted(argument, wanted)? } else { own });
        }
        parts.extend((width == 4 && parts.len() == 3).then_some(Known(1.0)));
        let miscount = Mistake {
            span: span.clone(),
            reason: format!("`{name}` takes {width} numbers in all, not {}", parts.len()),
        };
        if parts.len() == width { Ok(parts) } else { Err(miscount) }
    }

    fn of_vectors(&mut self, name: &str, arguments: &[Value]) -> Result<Vec<Scalar>, Mistake> {
        if name == "cross" {
            let (a, b) = (self.fitted(&arguments[0], 3)?, self.fitted(&arguments[1], 3)?);
            return Ok(self.builder.cross(&a, &b));
        }
        let all: Vec<Vec<Scalar>> = self.alike(arguments)?;
        Ok(match name {
            "normalize" => self.builder.normalize(&all[0]),
            "length" => vec![self.builder.length(&all[0])],
            "dot" => vec![self.builder.dot(&all[0], &all[1])],
            _ => {
                let between: Vec<Scalar> = self.each(arguments, |builder, own| builder.apply(Subtract, own))?;
                vec![self.builder.length(&between)]
            }
        })
    }

    fn chance(&mut self, name: &str, arguments: &[Value]) -> Result<Scalar, Mistake> {
        // An `f32` holds only half of the seed.
        let halves = [self.formula.seed >> 16, self.formula.seed & 0xffff].map(|half: u32| Known(half.into()));
        let seed: Scalar = self.builder.apply(Random, &halves);
        if name == "random" {
            let all: Vec<Vec<Scalar>> =
                arguments.iter().map(|own| self.numbers(own)).collect::<Result<_, Mistake>>()?;
            return Ok(all.concat().into_iter().fold(seed, |so_far, part| self.builder.apply(Random, &[so_far, part])));
        }
        let octaves: f64 = match arguments.get(1).map(|own: &Value| self.number(own)).transpose()? {
            None => 1.0,
            Some(Known(count)) if (1.0..=MOST_OCTAVES).contains(&count) => count,
            _ => {
                return Err(self.refuse(
                    &arguments[1],
                    &format!("counts the octaves, so it must be from 1 to {MOST_OCTAVES} and have no `@`"),
                ));
            }
        };
        let point: Vec<Scalar> = self.numbers(&arguments[0])?;
        Ok(self.builder.noise(seed, &point, octaves.round() as u32))
    }

    fn sample(&mut self, source: &Value, at: Option<&Value>, span: &Range<usize>) -> Result<Vec<Scalar>, Mistake> {
        let Content::Other(Operand::Sampled(sampler) | Operand::List(_, Some(sampler))) = &source.content else {
            return Err(self.refuse(source, "is not a texture, a curve or a palette"));
        };
        let zero: Scalar = Known(0.0);
        let arguments: [Scalar; 5] = match (sampler, at) {
            (Sampler::Scale(..), Some(at)) => [self.number(at)?; 5],
            (Sampler::Scale(..), None) => {
                return Err(self.refuse(source, "needs a number to be read at, after a comma"));
            }
            (_, Some(at)) => match self.numbers(at)?[..] {
                [u, v] => [u, v, u, v, zero],
                [x, y, z] => [x, y, x, y, z],
                _ => return Err(self.refuse(at, "must be a vec2 or a vec3")),
            },
            (_, None) => {
                let [ignores_uv, ignores_position] = sampler.ignores();
                let uv: Vec<Scalar> = if ignores_uv { vec![zero; 2] } else { self.attribute("uv", span)? };
                let position: Vec<Scalar> =
                    if ignores_position { vec![zero; 3] } else { self.attribute("position", span)? };
                [uv[0], uv[1], position[0], position[1], position[2]]
            }
        };
        Ok(self.builder.sample(sampler, arguments))
    }
}

//! What a program can give when its inputs lie within ranges, by interval arithmetic (Moore 1966).
//!
//! A range may be wider than it need be, but it is never too narrow.

use super::operations::Operation;
use super::operations::Operation::*;
use super::program::Instruction;
use super::{Program, Sampler};

/// A least and a greatest value.
pub type Range = (f32, f32);

const ANY: Range = (f32::NEG_INFINITY, f32::INFINITY);

impl Program {
    /// The range of each number of the result, given that of `input(input, part)`.
    pub fn ranges(&self, input: impl Fn(usize, usize) -> Range) -> Vec<Range> {
        let mut ranges: Vec<Range> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            ranges.push(match *instruction {
                Instruction::Constant(bits) => (f32::from_bits(bits), f32::from_bits(bits)),
                Instruction::Load { input: own, part } => input(own, part),
                Instruction::Apply(Multiply, [a, b, ..]) if a == b => rising(magnitude(ranges[a]), |own| own * own),
                Instruction::Apply(operation, [a, b, c, _]) => range_of(operation, ranges[a], ranges[b], ranges[c]),
                Instruction::Sample(sampler, _) => match &self.samplers[sampler] {
                    Sampler::Function(function) => function.range,
                    _ => ANY,
                },
                Instruction::Sampled(..) => ANY,
            });
        }
        self.results.iter().map(|&register: &usize| ranges[register]).collect()
    }
}

fn range_of(operation: Operation, a: Range, b: Range, c: Range) -> Range {
    let at = |a: f32, b: f32| operation.fold([a.into(), b.into(), 0.0, 0.0]) as f32;
    let corners = || {
        // Zero times what has no bound is still zero.
        let values = [at(a.0, b.0), at(a.0, b.1), at(a.1, b.0), at(a.1, b.1)];
        let values = values.map(|own: f32| if own.is_nan() && operation == Multiply { 0.0 } else { own });
        if values.iter().any(|own| own.is_nan()) {
            ANY
        } else {
            values.into_iter().fold((ANY.1, ANY.0), |all, own| hull(all, (own, own)))
        }
    };
    match operation {
        Add | Subtract | Multiply | Min | Max => corners(),
        Divide if b.0 > 0.0 || b.1 < 0.0 => corners(),
        Power if a.0 >= 0.0 => corners(),
        // A negative number has a power only if that is a whole number.
        Power if b.0 == b.1 && b.0 > 0.0 => (-at(magnitude(a).1, b.0), at(magnitude(a).1, b.0)),
        Negate => (-a.1, -a.0),
        Sign | Floor | Ceil | Round | Exp | Radians | Degrees => rising(a, |own: f32| at(own, 0.0)),
        Sqrt | Ln => rising(a, |own: f32| at(own.max(0.0), 0.0)),
        Abs => magnitude(a),
        Less | AtMost | Greater | AtLeast | Equal | Unequal | Not | Random => (0.0, 1.0),
        And | Or => hull(a, b),
        If => hull(b, c),
        Modulo => (0.0, magnitude(b).1),
        Sin => sine(a),
        Cos => sine(rising(a, |own: f32| own + std::f32::consts::FRAC_PI_2)),
        Asin | Acos | Atan2 => (-3.15, 3.15),
        // Its gradients reach the corners of a cube, and the blend is at most half way to each side.
        Noise => (-2.25, 2.25),
        Divide | Power | Tan => ANY,
    }
}

fn sine((low, high): Range) -> Range {
    use std::f32::consts::{FRAC_PI_2, TAU};
    let passes = |peak: f32| ((low - peak) / TAU).ceil() <= ((high - peak) / TAU).floor();
    let ends: Range = hull((libm::sinf(low), libm::sinf(low)), (libm::sinf(high), libm::sinf(high)));
    let is_far: bool = !(low.abs() < 1e3 && high.abs() < 1e3);
    (if is_far || passes(-FRAC_PI_2) { -1.0 } else { ends.0 }, if is_far || passes(FRAC_PI_2) { 1.0 } else { ends.1 })
}

fn rising((low, high): Range, function: impl Fn(f32) -> f32) -> Range {
    (function(low), function(high))
}

fn magnitude((low, high): Range) -> Range {
    (low.max(-high).max(0.0), high.max(-low))
}

fn hull(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

#[cfg(test)]
mod tests {
    use crate::expression::{Expression, Formula};

    #[test]
    fn every_value_lies_within_the_range_and_simple_ranges_are_tight() {
        let compile = |text: &str| {
            let formula = Formula { expression: Expression::parse(text).unwrap().into(), operands: vec![], seed: 3 };
            formula.compile(Some(1), &mut |_| Ok(2)).unwrap()
        };
        let unary =
            "abs sign floor ceil round fract sqrt exp ln sin cos tan asin acos radians degrees noise random - !";
        let binary = "pow mod atan2 min max step";
        let mut texts = Vec::from_iter(unary.split(' ').map(|name| format!("{name}(@p.x)")));
        texts.extend(binary.split(' ').map(|name| format!("{name}(@p.x, @p.y)")));
        texts.extend("+ - * / < <= == != && ||".split(' ').map(|sign| format!("@p.x {sign} @p.y")));
        texts.extend(["pow(@p.x, 3)", "pow(@p.x, 2)", "if(@p.x > 0, @p.y, 7)", "length(@p)"].map(str::to_owned));
        let spans = [(-3.0, 2.0), (0.0, 0.5), (0.25, 9.0), (-0.9, -0.1), (1.0, 2.0)];
        for (text, [x, y]) in
            texts.iter().flat_map(|text| (0..25).map(move |own| (text, [spans[own % 5], spans[own / 5]])))
        {
            let (program, mut values) = (compile(text), [0.0; 441]);
            let (low, high) = program.ranges(|_, part| [x, y][part])[0];
            let along = |(from, to): (f32, f32), step: usize| from + (to - from) * step as f32 / 20.0;
            program.run_few(|_, part, at| [along(x, at % 21), along(y, at / 21)][part], &mut values, 1, 0);
            for value in values.into_iter().filter(|own| own.is_finite()) {
                let slack = 1e-4 * value.abs().max(1.0);
                assert!(
                    low - slack <= value && value <= high + slack,
                    "{text} on {x:?}, {y:?}: {value} in {low}..{high}"
                );
            }
        }
        let endless = |_, part| [(0.0, f32::INFINITY), (0.0, 2.0)][part];
        assert_eq!(compile("1 + 0.5 * sin(3 * @p.x) * @p.y * @p.y").ranges(endless), [(-1.0, 3.0)]);
    }
}

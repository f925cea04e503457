//! Writing a program, with constants folded, repeats shared and unused work left out.

use std::collections::HashMap;

use super::Sampler;
use super::operations::Operation;
use super::program::{Instruction, Program};

/// One number of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    /// The same for every element.
    Known(f64),
    Register(usize),
}

#[derive(Default)]
pub(super) struct Builder {
    instructions: Vec<Instruction>,
    registers: HashMap<Instruction, usize>,
    samplers: Vec<Sampler>,
    pub inputs: Vec<(String, usize)>,
}

impl Builder {
    fn add(&mut self, instruction: Instruction) -> usize {
        *self.registers.entry(instruction).or_insert_with(|| {
            self.instructions.push(instruction);
            self.instructions.len() - 1
        })
    }

    fn register(&mut self, scalar: Scalar) -> usize {
        match scalar {
            Scalar::Known(number) => self.add(Instruction::Constant((number as f32).to_bits())),
            Scalar::Register(register) => register,
        }
    }

    /// The numbers of one of the [`inputs`](Self::inputs).
    pub fn load(&mut self, input: usize) -> Vec<Scalar> {
        (0..self.inputs[input].1)
            .map(|part: usize| Scalar::Register(self.add(Instruction::Load { input, part })))
            .collect()
    }

    pub fn apply(&mut self, operation: Operation, operands: &[Scalar]) -> Scalar {
        let padded: [Scalar; 4] = std::array::from_fn(|index: usize| *operands.get(index).unwrap_or(&operands[0]));
        match (operation, padded) {
            (_, [Scalar::Known(a), Scalar::Known(b), Scalar::Known(c), Scalar::Known(d)]) => {
                Scalar::Known(operation.fold([a, b, c, d]))
            }
            (Operation::If, [Scalar::Known(condition), a, b, _]) => {
                if condition != 0.0 {
                    a
                } else {
                    b
                }
            }
            (Operation::Power, [base, Scalar::Known(2.0), ..]) => self.apply(Operation::Multiply, &[base, base]),
            _ => {
                let registers: [usize; 4] = padded.map(|own: Scalar| self.register(own));
                Scalar::Register(self.add(Instruction::Apply(operation, registers)))
            }
        }
    }

    pub fn sample(&mut self, sampler: &Sampler, arguments: [Scalar; 5]) -> Vec<Scalar> {
        let known =
            arguments.map(|own: Scalar| if let Scalar::Known(number) = own { Some(number as f32) } else { None });
        if !known.contains(&None) {
            let value: [f32; 4] = sampler.at(known.map(Option::unwrap_or_default)).to_array();
            return value[..sampler.width()].iter().map(|&part| Scalar::Known(part.into())).collect();
        }
        let registers: [usize; 5] = arguments.map(|own: Scalar| self.register(own));
        self.samplers.push(sampler.clone());
        let first: usize = self.add(Instruction::Sample(self.samplers.len() - 1, registers));
        (1..4).for_each(|part: usize| _ = self.add(Instruction::Sampled(first, part)));
        (first..first + sampler.width()).map(Scalar::Register).collect()
    }

    /// The program that gives `results`.
    pub fn finish(mut self, results: &[Scalar]) -> Program {
        let results: Vec<usize> = results.iter().map(|&own: &Scalar| self.register(own)).collect();
        let mut is_used: Vec<bool> = vec![false; self.instructions.len()];
        results.iter().for_each(|&register: &usize| is_used[register] = true);
        for index in (0..is_used.len()).rev() {
            let needed: &[usize] = match &self.instructions[index] {
                _ if !is_used[index] => &[],
                Instruction::Apply(_, operands) => operands,
                Instruction::Sampled(first, _) => &[*first],
                Instruction::Sample(_, arguments) => {
                    is_used[index..index + 4].fill(true);
                    arguments
                }
                Instruction::Constant(_) | Instruction::Load { .. } => &[],
            };
            needed.iter().for_each(|&register: &usize| is_used[register] = true);
        }

        let count = |before: &mut usize, &used: &bool| Some(std::mem::replace(before, *before + usize::from(used)));
        let places: Vec<usize> = is_used.iter().scan(0, count).collect();
        let moved = |(instruction, _): (Instruction, bool)| match instruction {
            Instruction::Apply(operation, operands) => Instruction::Apply(operation, operands.map(|own| places[own])),
            Instruction::Sample(sampler, arguments) => Instruction::Sample(sampler, arguments.map(|own| places[own])),
            Instruction::Sampled(first, part) => Instruction::Sampled(places[first], part),
            other => other,
        };
        Program {
            instructions: self.instructions.into_iter().zip(is_used).filter(|&(_, used)| used).map(moved).collect(),
            samplers: self.samplers,
            inputs: self.inputs,
            results: results.into_iter().map(|register: usize| places[register]).collect(),
        }
    }
}

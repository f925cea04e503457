//! Writing a program, with constants folded, repeats shared and unused work left out.

use std::collections::HashMap;

use bevy_math::Vec4;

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

#[derive(Clone, Default)]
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
        if let Sampler::Drifting(program, _) = sampler {
            return self.include_texture(program, arguments);
        }
        let known =
            arguments.map(|own: Scalar| if let Scalar::Known(number) = own { Some(number as f32) } else { None });
        if !known.contains(&None) {
            let mut value: [Vec4; 1] = [Vec4::ZERO];
            sampler.at(&[known.map(Option::unwrap_or_default)], &mut value);
            return value[0].to_array()[..sampler.width()].iter().map(|&part| Scalar::Known(part.into())).collect();
        }
        let registers: [usize; 5] = arguments.map(|own: Scalar| self.register(own));
        self.samplers.push(sampler.clone());
        let first: usize = self.add(Instruction::Sample(self.samplers.len() - 1, registers));
        (1..4).for_each(|part: usize| _ = self.add(Instruction::Sampled(first, part)));
        (first..first + sampler.width()).map(Scalar::Register).collect()
    }

    /// The numbers of the input of this name, which is added if there is none.
    pub fn input(&mut self, name: &str, width: usize) -> Vec<Scalar> {
        let input: usize = self.inputs.iter().take_while(|(known, _)| known != name).count();
        self.inputs.extend((input == self.inputs.len()).then(|| (name.to_owned(), width)));
        self.load(input)
    }

    /// Writes another program's instructions, and returns its results.
    ///
    /// `given` has the numbers of an input, or else it is an input here too. Where `textures` has a program for one of
    /// its samplers, that is written in the sampler's place.
    pub fn include(
        &mut self,
        program: &Program,
        given: &dyn Fn(&str) -> Option<Vec<Scalar>>,
        textures: &[Option<Program>],
    ) -> Vec<Scalar> {
        let (mut values, mut sampled): (Vec<Scalar>, Vec<Scalar>) = (Vec::new(), Vec::new());
        for instruction in &program.instructions {
            values.push(match *instruction {
                Instruction::Constant(bits) => Scalar::Known(f32::from_bits(bits).into()),
                Instruction::Load { input, part } => {
                    let (name, width) = &program.inputs[input];
                    given(name).unwrap_or_else(|| self.input(name, *width))[part]
                }
                Instruction::Apply(operation, operands) => self.apply(operation, &operands.map(|own| values[own])),
                Instruction::Sample(sampler, arguments) => {
                    sampled = match textures.get(sampler) {
                        Some(Some(texture)) => self.include_texture(texture, arguments.map(|own| values[own])),
                        _ => self.sample(&program.samplers[sampler], arguments.map(|own| values[own])),
                    };
                    sampled[0]
                }
                Instruction::Sampled(_, part) => sampled.get(part).copied().unwrap_or(Scalar::Known(0.0)),
            });
        }
        program.results.iter().map(|&register: &usize| values[register]).collect()
    }

    fn include_texture(&mut self, texture: &Program, arguments: [Scalar; 5]) -> Vec<Scalar> {
        let given = |name: &str| match name {
            "uv" => Some(arguments[..2].to_vec()),
            "position" => Some(arguments[2..].to_vec()),
            _ => None,
        };
        self.include(texture, &given, &[])
    }

    /// The program that gives `results`.
    pub fn finish(mut self, results: &[Scalar]) -> Program {
        let results: Vec<usize> = results.iter().map(|&own: &Scalar| self.register(own)).collect();
        let mut is_used: Vec<bool> = vec![false; self.instructions.len()];
        results.iter().for_each(|&register: &usize| is_used[register] = true);
        for index in (0..is_used.len()).rev() {
            if is_used[index] {
                self.instructions[index].operands().iter().for_each(|&register: &usize| is_used[register] = true);
                if let Instruction::Sample(..) = self.instructions[index] {
                    is_used[index..index + 4].fill(true);
                }
            }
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

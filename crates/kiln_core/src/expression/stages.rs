//! Dividing a program between the processor and a shader.
//!
//! Whatever depends on a vertex alone, or on a copy alone, is worked out once on the processor and handed over as a
//! table. The shader is left with what depends on both, or on the clock.

use super::builder::{Builder, Scalar};
use super::program::Instruction;
use super::{CLOCK, Program, Sampler};

/// A shader with more instructions than this would take long to compile.
const MOST_INSTRUCTIONS: usize = 4000;

/// What a value depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    Constant,
    Vertex,
    Copy,
    /// The clock, or both a vertex and a copy.
    Shader,
}

/// A program in three parts.
pub struct Stages {
    /// These give a row of numbers for each vertex and for each copy.
    pub vertices: Program,
    pub copies: Program,
    /// Its inputs are those two rows, and then the clock.
    pub shader: Program,
}

impl Program {
    /// The rate of each register. `of_input` has that of each input but the clock.
    fn rates(&self, of_input: &dyn Fn(&str) -> Rate) -> Vec<Rate> {
        let both = |a: Rate, b: Rate| match (a, b) {
            (Rate::Constant, other) | (other, Rate::Constant) => other,
            _ => {
                if a == b {
                    a
                } else {
                    Rate::Shader
                }
            }
        };
        let mut rates: Vec<Rate> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            rates.push(match *instruction {
                Instruction::Load { input, .. } if self.inputs[input].0 == CLOCK => Rate::Shader,
                Instruction::Load { input, .. } => of_input(&self.inputs[input].0),
                _ => instruction.operands().iter().map(|&own: &usize| rates[own]).fold(Rate::Constant, both),
            });
        }
        rates
    }

    /// Divides the program, or says what a shader cannot do. The rows start with the inputs that are `leading`.
    pub fn staged(&self, of_input: &dyn Fn(&str) -> Rate, leading: &[(String, usize)]) -> Result<Stages, String> {
        let mut textures: Vec<Option<Self>> = vec![None; self.samplers.len()];
        for (instruction, rate) in self.instructions.iter().zip(self.rates(of_input)) {
            if let (Instruction::Sample(sampler, _), Rate::Shader) = (*instruction, rate) {
                textures[sampler] = match &self.samplers[sampler] {
                    Sampler::Texture(_, _, Some(recipe)) => Some(recipe()?),
                    Sampler::Texture(..) => {
                        return Err("a texture other than `Noise` is read at a place that moves".into());
                    }
                    Sampler::Scale(..) => return Err("a curve, palette or list is read at a place that moves".into()),
                    Sampler::Function(_) | Sampler::Drifting(..) => None,
                };
            }
        }
        let mut builder = Builder::default();
        let mut wanted: Vec<Scalar> = leading.iter().flat_map(|(name, width)| builder.input(name, *width)).collect();
        wanted.extend(builder.include(self, &|_| None, &textures));
        let whole: Self = builder.finish(&wanted);
        if whole.instructions.len() > MOST_INSTRUCTIONS {
            return Err(format!("its shader would have more than {MOST_INSTRUCTIONS} operations"));
        }
        Ok(whole.divided(&whole.rates(of_input), self.width()))
    }

    /// The last `width` results are the shader's. The others only come first in the rows.
    fn divided(&self, rates: &[Rate], width: usize) -> Stages {
        let late = self.instructions.iter().zip(rates).filter(|&(_, &rate)| rate == Rate::Shader);
        let handed = self.results.iter().chain(late.flat_map(|(instruction, _)| instruction.operands()));
        let mut rows: [Vec<usize>; 2] = [Vec::new(), Vec::new()];
        let mut shader: Self = self.clone();
        for &register in handed {
            let Some(input) = [Rate::Vertex, Rate::Copy].iter().position(|&own| own == rates[register]) else {
                continue;
            };
            if !rows[input].contains(&register) {
                shader.instructions[register] =
                    Instruction::Load { input: self.inputs.len() + input, part: rows[input].len() };
                rows[input].push(register);
            }
        }
        let inputs: [(String, usize); 3] = [("(vertex)", rows[0].len()), ("(copy)", rows[1].len()), (CLOCK, 1)]
            .map(|(name, own)| (name.to_owned(), own));
        shader.inputs.extend_from_slice(&inputs[..2]);
        shader.results.drain(..self.results.len() - width);
        let [vertices, copies] = rows.map(|results: Vec<usize>| Self { results, ..self.clone() }.pruned(&self.inputs));
        Stages { vertices, copies, shader: shader.pruned(&inputs) }
    }

    /// The program without what its results do not need, and with `inputs` first and in that order.
    fn pruned(&self, inputs: &[(String, usize)]) -> Self {
        let mut builder = Builder::default();
        builder.inputs = inputs.to_vec();
        let results: Vec<Scalar> = builder.include(self, &|_| None, &[]);
        let mut pruned: Self = builder.finish(&results);
        pruned.inputs.truncate(inputs.len());
        pruned
    }
}

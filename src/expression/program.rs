//! Running an expression over many elements, a short run of them at a time.

use smallvec::{SmallVec, smallvec};

use super::Sampler;
use super::operations::Operation;
use crate::base::parallel;

/// The elements that each instruction works on before the next has its turn. All registers then fit the first cache.
const LANES: usize = 128;
/// The elements that a thread takes at a time.
const CHUNK: usize = 64 * LANES;

/// A step that writes the register with its own number, and reads only earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Instruction {
    /// The bits of an `f32`.
    Constant(u32),
    /// One of the numbers of an input.
    Load {
        input: usize,
        part: usize,
    },
    Apply(Operation, [usize; 4]),
    /// Writes the three registers after its own too.
    Sample(usize, [usize; 5]),
    /// Is written by the `Sample` in this register.
    Sampled(usize, usize),
}

/// What is left of an expression once all that is the same for every element has been worked out.
#[derive(Clone)]
pub(crate) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) samplers: Vec<Sampler>,
    /// The name and width of each attribute that it reads.
    pub inputs: Vec<(String, usize)>,
    /// The register of each number of the result.
    pub(super) results: Vec<usize>,
}

impl Program {
    /// The numbers in each result.
    pub fn width(&self) -> usize {
        self.results.len()
    }

    /// Whether the result depends on the attribute of this name.
    pub fn reads(&self, name: &str) -> bool {
        self.instructions
            .iter()
            .any(|own| matches!(*own, Instruction::Load { input, .. } if self.inputs[input].0 == name))
    }

    /// Writes each element's result into `values`, which has `stride` numbers for each, from the `first` of those on.
    ///
    /// `inputs` has the numbers of each of the [`inputs`](Self::inputs), element by element.
    pub fn run(&self, inputs: &[&[f32]], values: &mut [f32], stride: usize, first: usize) {
        parallel::for_chunks(values, CHUNK * stride, |start: usize, values: &mut [f32]| {
            let mut registers: Vec<[f32; LANES]> = self.blank_registers().collect();
            for (run, values) in values.chunks_mut(LANES * stride).enumerate() {
                let (element, count) = (start / stride + run * LANES, values.len() / stride);
                self.execute(&mut registers, count, |input: usize, part: usize, lanes: &mut [f32; LANES]| {
                    let width: usize = self.inputs[input].1;
                    let given = inputs[input][element * width..].chunks_exact(width);
                    lanes.iter_mut().zip(given).for_each(|(lane, own)| *lane = own[part]);
                });
                for (part, &register) in (first..).zip(&self.results) {
                    values.chunks_exact_mut(stride).zip(&registers[register]).for_each(|(own, lane)| own[part] = *lane);
                }
            }
        });
    }

    /// The result for one element, whose inputs' numbers are `load(input, part)`. Unused places are 0.
    pub fn run_one(&self, load: impl Fn(usize, usize) -> f32) -> [f32; 4] {
        let mut registers: SmallVec<[[f32; 1]; 128]> = smallvec![];
        registers.extend(self.blank_registers());
        self.execute(&mut registers, 1, |input: usize, part: usize, lane: &mut [f32; 1]| *lane = [load(input, part)]);
        std::array::from_fn(|part: usize| self.results.get(part).map_or(0.0, |&register| registers[register][0]))
    }

    fn blank_registers<const N: usize>(&self) -> impl Iterator<Item = [f32; N]> + '_ {
        self.instructions
            .iter()
            .map(|own| [if let Instruction::Constant(bits) = *own { f32::from_bits(bits) } else { 0.0 }; N])
    }

    /// Only the first `count` lanes hold elements.
    fn execute<const N: usize>(
        &self,
        registers: &mut [[f32; N]],
        count: usize,
        load: impl Fn(usize, usize, &mut [f32; N]),
    ) {
        for (index, instruction) in self.instructions.iter().enumerate() {
            let (earlier, own) = registers.split_at_mut(index);
            match *instruction {
                Instruction::Constant(_) | Instruction::Sampled(..) => {}
                Instruction::Load { input, part } => load(input, part, &mut own[0]),
                Instruction::Apply(operation, operands) => {
                    operation.run(&mut own[0], operands.map(|from| &earlier[from]))
                }
                Instruction::Sample(sampler, arguments) => (0..count).for_each(|lane: usize| {
                    let value = self.samplers[sampler].at(arguments.map(|from: usize| earlier[from][lane]));
                    own.iter_mut().zip(value.to_array()).for_each(|(register, part)| register[lane] = part);
                }),
            }
        }
    }
}

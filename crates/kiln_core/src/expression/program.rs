//! Running an expression over many elements, a short run of them at a time.

use std::sync::Arc;

use bevy_math::{Vec3, Vec4};
use smallvec::SmallVec;

use super::operations::Operation;
use crate::base::parallel;

/// The elements that each instruction works on before the next has its turn. All registers then fit the first cache.
const LANES: usize = 128;
/// The elements that a thread takes at a time.
const CHUNK: usize = 64 * LANES;

/// The input that is the time in seconds, in a program for a shader. No attribute can have this name.
pub const CLOCK: &str = "(clock)";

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
pub struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) samplers: Vec<Sampler>,
    /// The name and width of each attribute that it reads.
    pub inputs: Vec<(String, usize)>,
    /// The register of each number of the result.
    pub(super) results: Vec<usize>,
}

impl Program {
    /// The program that gives the [`CLOCK`].
    pub fn clock() -> Self {
        let instructions: Vec<Instruction> = vec![Instruction::Load { input: 0, part: 0 }];
        Self { instructions, samplers: Vec::new(), inputs: vec![(CLOCK.to_owned(), 1)], results: vec![0] }
    }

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
            self.run_in(&mut registers, values, stride, first, |input: usize, part: usize, element: usize, lanes| {
                let width: usize = self.inputs[input].1;
                let given = inputs[input][(start / stride + element) * width..].chunks_exact(width);
                lanes.iter_mut().zip(given).for_each(|(lane, own)| *lane = own[part]);
            });
        });
    }

    /// The same on this thread, for a few elements whose inputs' numbers are `load(input, part, element)`.
    pub fn run_few(&self, load: impl Fn(usize, usize, usize) -> f32, values: &mut [f32], stride: usize, first: usize) {
        let load = |input: usize, part: usize, element: usize, lanes: &mut [f32]| {
            (element..).zip(lanes).for_each(|(element, lane)| *lane = load(input, part, element));
        };
        if values.len() == stride {
            return self.run_in(
                &mut self.blank_registers().collect::<SmallVec<[[f32; 1]; 128]>>(),
                values,
                stride,
                first,
                load,
            );
        }
        self.run_in(&mut self.blank_registers().collect::<Vec<[f32; LANES / 2]>>(), values, stride, first, load);
    }

    /// `load(input, part, element, lanes)` gives one number of an input for the elements from that one on.
    fn run_in<const N: usize>(
        &self,
        registers: &mut [[f32; N]],
        values: &mut [f32],
        stride: usize,
        first: usize,
        load: impl Fn(usize, usize, usize, &mut [f32]),
    ) {
        for (run, values) in values.chunks_mut(N * stride).enumerate() {
            let count: usize = values.len() / stride;
            self.execute(registers, count, &|input, part, lanes| load(input, part, run * N, &mut lanes[..count]));
            for (part, &register) in (first..).zip(&self.results) {
                values.chunks_exact_mut(stride).zip(&registers[register]).for_each(|(own, lane)| own[part] = *lane);
            }
        }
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
        load: &dyn Fn(usize, usize, &mut [f32; N]),
    ) {
        for (index, instruction) in self.instructions.iter().enumerate() {
            let (earlier, own) = registers.split_at_mut(index);
            match *instruction {
                Instruction::Constant(_) | Instruction::Sampled(..) => {}
                Instruction::Load { input, part } => load(input, part, &mut own[0]),
                Instruction::Apply(operation, [a, b, c, d]) => {
                    operation.run(&mut own[0], [&earlier[a], &earlier[b], &earlier[c], &earlier[d]])
                }
                Instruction::Sample(sampler, from) => {
                    let (mut arguments, mut values) = ([[0.0; 5]; N], [Vec4::ZERO; N]);
                    for (place, &register) in from.iter().enumerate() {
                        arguments.iter_mut().zip(&earlier[register]).for_each(|(own, lane)| own[place] = *lane);
                    }
                    self.samplers[sampler].at(&arguments[..count], &mut values[..count]);
                    for (part, register) in own.iter_mut().enumerate().take(4) {
                        register.iter_mut().zip(&values).for_each(|(lane, value)| *lane = value.as_ref()[part]);
                    }
                }
            }
        }
    }
}

impl Instruction {
    /// The registers that it reads.
    pub fn operands(&self) -> &[usize] {
        match self {
            Self::Apply(_, operands) => operands,
            Self::Sample(_, arguments) => arguments,
            Self::Sampled(first, _) => std::slice::from_ref(first),
            Self::Constant(_) | Self::Load { .. } => &[],
        }
    }
}

/// What `sample` reads.
#[derive(Clone)]
pub enum Sampler {
    /// A function of one number, and how many numbers it gives.
    Scale(Arc<dyn Fn(f32) -> Vec4 + Send + Sync>, usize),
    /// A colour for each UV and position of a run, and whether it is known to ignore the one and the other.
    Texture(Arc<dyn Fn(&[[f32; 5]], &mut [Vec4]) + Send + Sync>, [bool; 2], Option<Recipe>),
    /// The same as a program of `@uv`, `@position` and the clock. Its instructions take the place of the call.
    Drifting(Arc<Program>, [bool; 2]),
    Function(Arc<ShaderFunction>),
}

/// Writes a texture as a program of `@uv` and `@position` that a shader can run, or says why it cannot.
pub(crate) type Recipe = Arc<dyn Fn() -> Result<Program, String> + Send + Sync>;

/// A number for each point in space, which a shader has as a function too.
pub struct ShaderFunction {
    /// In WESL, it takes the row at which its `table` starts, and the point.
    pub name: &'static str,
    pub table: Vec<[u32; 4]>,
    pub range: (f32, f32),
    pub at: Box<dyn Fn(Vec3) -> f32 + Send + Sync>,
}

impl Sampler {
    /// Writes the value for each set of arguments: one number, or those of a UV and a position.
    pub(super) fn at(&self, arguments: &[[f32; 5]], values: &mut [Vec4]) {
        let pairs = values.iter_mut().zip(arguments);
        match self {
            Self::Scale(function, _) => pairs.for_each(|(value, inputs)| *value = function(inputs[0])),
            Self::Texture(function, ..) => function(arguments, values),
            Self::Drifting(..) => unreachable!("a program has its instructions instead"),
            Self::Function(function) => {
                pairs.for_each(|(value, inputs)| *value = Vec4::splat((function.at)(Vec3::from_slice(&inputs[2..]))))
            }
        }
    }

    pub(super) fn width(&self) -> usize {
        match self {
            Self::Scale(_, width) => *width,
            Self::Function(_) => 1,
            Self::Texture(..) | Self::Drifting(..) => 4,
        }
    }

    /// Whether it is a texture that ignores the UV, and one that ignores the position.
    pub fn ignores(&self) -> [bool; 2] {
        if let Self::Texture(_, ignores, _) | Self::Drifting(_, ignores) = self { *ignores } else { [false; 2] }
    }
}

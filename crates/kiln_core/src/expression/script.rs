//! Programs that the library itself puts together, one named value at a time.

use std::collections::HashMap;
use std::sync::Arc;

use super::builder::{Builder, Scalar};
use super::{Expression, Formula, Program, Sampler, ShaderFunction};

/// A program in the making. Each value has a name, by which later expressions read it as `@name`.
#[derive(Clone, Default)]
pub struct Script {
    builder: Builder,
    values: HashMap<String, Vec<Scalar>>,
}

impl Script {
    /// A script with the inputs `uv` and `position`.
    pub fn of_texture() -> Self {
        let mut script = Self::default();
        script.input("uv", "uv", 2);
        script.input("position", "position", 3);
        script
    }

    /// Gives a name to one of the program's inputs.
    pub fn input(&mut self, name: &str, input: &str, width: usize) {
        let numbers: Vec<Scalar> = self.builder.input(input, width);
        self.values.insert(name.to_owned(), numbers);
    }

    pub fn constant(&mut self, name: &str, numbers: &[f32]) {
        self.values.insert(name.to_owned(), numbers.iter().map(|&own: &f32| Scalar::Known(own.into())).collect());
    }

    /// Gives a name to the value of an expression.
    pub fn define(&mut self, name: &str, text: &str) -> Result<(), String> {
        let formula = Formula { expression: Expression::parse(text)?.into(), operands: Vec::new(), seed: 0 };
        let width = &mut |own: &str| self.values.get(own).map(Vec::len).ok_or_else(|| format!("there is no `@{own}`"));
        let program: Program = formula.compile(None, width)?;
        self.include(name, None, &program, "");
        Ok(())
    }

    /// Gives a name, or one `part` of it, to the result of a program.
    ///
    /// That reads an input as the value whose name is the input's after `prefix`. If there is none, it stays an input.
    pub fn include(&mut self, name: &str, part: Option<usize>, program: &Program, prefix: &str) {
        let given = |input: &str| self.values.get(&format!("{prefix}{input}")).cloned();
        let numbers: Vec<Scalar> = self.builder.include(program, &given, &[]);
        match part.and_then(|part: usize| self.values.get_mut(name)?.get_mut(part)) {
            Some(own) => *own = numbers[0],
            None => _ = self.values.insert(name.to_owned(), numbers),
        }
    }

    /// Gives a name to what a function has at the `point` of that name.
    pub fn call(&mut self, name: &str, function: ShaderFunction, point: &str) {
        let [x, y, z] = [0, 1, 2].map(|axis: usize| self.values[point][axis]);
        let value: Vec<Scalar> = self.builder.sample(&Sampler::Function(Arc::new(function)), [x, y, x, y, z]);
        self.values.insert(name.to_owned(), value);
    }

    /// The program that gives the value of this name.
    pub fn finish(self, name: &str) -> Program {
        self.builder.finish(&self.values[name])
    }
}

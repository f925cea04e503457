//! Writing the [shader's part](super::Stages::shader) of a program as WESL.

use std::fmt::Write;

use super::operations::Operation;
use super::operations::Operation::*;
use super::program::Instruction;
use super::{Program, Sampler};

impl Program {
    /// The functions `begin(copy)`, which loads what all vertices share, and `place(vertex, clock)`, which gives the result.
    ///
    /// They read a table through `fetch(row)`, and their first arguments are rows of it. This adds the constants and the
    /// functions' own tables to `table`. No number is part of the text, so changing one needs no new pipeline.
    pub fn wesl(&self, table: &mut Vec<[u32; 4]>) -> String {
        let (mut body, mut constants): (String, Vec<u32>) = (String::new(), Vec::new());
        let lane = |name: &str, place: usize| format!("{name}{}_.{}", place / 4, &"xyzw"[place % 4..][..1]);
        for (register, instruction) in self.instructions.iter().enumerate() {
            let value: String = match *instruction {
                Instruction::Constant(bits) => {
                    constants.push(bits);
                    lane("shared_row", constants.len() - 1)
                }
                Instruction::Load { input: 0, part } => lane("vertex_row", part),
                Instruction::Load { input: 1, part } => lane("copy_row", part),
                Instruction::Load { .. } => "clock".to_owned(),
                Instruction::Apply(operation, operands) => (["$a", "$b", "$c", "$d"].iter().zip(operands))
                    .fold(template(operation).to_owned(), |text, (hole, own)| text.replace(hole, &format!("r{own}_"))),
                Instruction::Sample(sampler, [.., x, y, z]) if let Sampler::Function(own) = &self.samplers[sampler] => {
                    table.extend(&own.table);
                    format!("{}({}u, vec3(r{x}_, r{y}_, r{z}_))", own.name, table.len() - own.table.len())
                }
                Instruction::Sample(..) | Instruction::Sampled(..) => continue,
            };
            _ = writeln!(body, "    let r{register}_ = {value};");
        }

        let (mut text, mut begin, mut loads) =
            (include_str!("operations.wesl").to_owned(), String::new(), String::new());
        for (row, four) in constants.chunks(4).enumerate() {
            _ = writeln!(text, "var<private> shared_row{row}_: vec4<f32>;");
            _ = writeln!(begin, "    shared_row{row}_ = bitcast<vec4<f32>>(fetch({}u));", table.len());
            table.push(std::array::from_fn(|place: usize| four.get(place).copied().unwrap_or(0)));
        }
        for row in 0..self.inputs[1].1.div_ceil(4) {
            _ = writeln!(text, "var<private> copy_row{row}_: vec4<f32>;");
            _ = writeln!(begin, "    copy_row{row}_ = bitcast<vec4<f32>>(fetch(copy + {row}u));");
        }
        for row in 0..self.inputs[0].1.div_ceil(4) {
            _ = writeln!(loads, "    let vertex_row{row}_ = bitcast<vec4<f32>>(fetch(vertex + {row}u));");
        }
        let results: Vec<String> = self.results.iter().map(|register: &usize| format!("r{register}_")).collect();
        _ = writeln!(text, "fn begin(copy: u32) {{\n{begin}}}");
        _ = writeln!(text, "fn place(vertex: u32, clock: f32) -> vec3<f32> {{\n{loads}{body}");
        _ = writeln!(text, "    return vec3({});\n}}", results.join(", "));
        text
    }
}

/// An operation on the operands `$a` to `$d`. What WESL does not have as it is here stands in `operations.wesl`.
fn template(operation: Operation) -> &'static str {
    match operation {
        Add => "$a + $b",
        Subtract => "$a - $b",
        Multiply => "$a * $b",
        Divide => "$a / $b",
        Negate => "-$a",
        Less => "f32($a < $b)",
        AtMost => "f32($a <= $b)",
        Greater => "f32($a > $b)",
        AtLeast => "f32($a >= $b)",
        Equal => "f32(abs($a - $b) <= SAME)",
        Unequal => "f32(abs($a - $b) > SAME)",
        Not => "f32(abs($a) <= NOTHING)",
        And => "select($b, $a, abs($a) <= NOTHING)",
        Or => "select($b, $a, abs($a) > NOTHING)",
        If => "select($c, $b, $a != 0.0)",
        Min => "min($a, $b)",
        Max => "max($a, $b)",
        Abs => "abs($a)",
        Sign => "sign($a)",
        Floor => "floor($a)",
        Ceil => "ceil($a)",
        Round => "sign($a) * floor(abs($a) + 0.49999997)",
        Modulo => "$a - abs($b) * floor($a / abs($b))",
        Sqrt => "sqrt($a)",
        Exp => "exp($a)",
        Ln => "log($a)",
        Power => "power($a, $b)",
        Sin => "sin(unwound($a))",
        Cos => "cos(unwound($a))",
        Tan => "tan(unwound($a))",
        Asin => "asin(clamp($a, -1.0, 1.0))",
        Acos => "acos(clamp($a, -1.0, 1.0))",
        Atan2 => "select(atan2($a, $b), 0.0, $a == 0.0 && $b == 0.0)",
        Radians => "radians($a)",
        Degrees => "degrees($a)",
        Random => "random($a, $b)",
        Noise => "noise($a, vec3($b, $c, $d))",
    }
}

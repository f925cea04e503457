//! The operations on single numbers that every expression comes down to.

use super::kernels;

/// Numbers closer than this are equal, and one that is this close to 0 is false.
const SAME: f64 = 8.0 * f64::EPSILON;
/// The same for the values of elements, which have fewer digits.
const SAME_VARYING: f32 = 8.0 * f32::EPSILON;

/// Declares each operation once: its operands, its value in `f64`, and its value in `f32` if that is written otherwise.
macro_rules! operations {
    ($($name:ident($($operand:ident),+) = $exact:expr $(, varying $quick:expr)?;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Operation {
            $($name,)+
        }

        impl Operation {
            /// The value for operands that are the same for every element.
            pub fn fold(self, operands: [f64; 4]) -> f64 {
                match self {
                    $(Self::$name => {
                        let [$($operand,)+ ..] = operands;
                        $exact
                    })+
                }
            }

            /// The values for a run of elements. Each loop is plain enough to become vector instructions.
            #[inline]
            pub fn run<const LANES: usize>(self, results: &mut [f32; LANES], operands: [&[f32; LANES]; 4]) {
                match self {
                    $(Self::$name => {
                        let [$($operand,)+ ..] = operands;
                        for (lane, result) in results.iter_mut().enumerate() {
                            $(let $operand: f32 = $operand[lane];)+
                            *result = operations!(@last $exact $(, $quick)?);
                        }
                    })+
                }
            }
        }
    };
    (@last $only:expr) => { $only };
    (@last $exact:expr, $quick:expr) => { $quick };
}

operations! {
    Add(a, b) = a + b;
    Subtract(a, b) = a - b;
    Multiply(a, b) = a * b;
    Divide(a, b) = a / b;
    Negate(a) = -a;
    Less(a, b) = (a < b).into();
    AtMost(a, b) = (a <= b).into();
    Greater(a, b) = (a > b).into();
    AtLeast(a, b) = (a >= b).into();
    Equal(a, b) = ((a - b).abs() <= SAME).into(), varying ((a - b).abs() <= SAME_VARYING).into();
    Unequal(a, b) = ((a - b).abs() > SAME).into(), varying ((a - b).abs() > SAME_VARYING).into();
    Not(a) = (a.abs() <= SAME).into(), varying (a.abs() <= SAME as f32).into();
    And(a, b) = if a.abs() <= SAME { a } else { b }, varying if a.abs() <= SAME as f32 { a } else { b };
    Or(a, b) = if a.abs() > SAME { a } else { b }, varying if a.abs() > SAME as f32 { a } else { b };
    If(condition, a, b) = if condition != 0.0 { a } else { b };
    Min(a, b) = a.min(b), varying if a < b || b.is_nan() { a } else { b };
    Max(a, b) = a.max(b), varying if a > b || b.is_nan() { a } else { b };
    Abs(a) = a.abs();
    Sign(a) = if a == 0.0 { 0.0 } else { a.signum() };
    Floor(a) = a.floor(), varying kernels::floor(a);
    Ceil(a) = a.ceil(), varying -kernels::floor(-a);
    Round(a) = a.round(), varying kernels::floor(a.abs() + 0.5_f32.next_down()).copysign(a);
    Modulo(a, b) = a.rem_euclid(b), varying a - b.abs() * kernels::floor(a / b.abs());
    Sqrt(a) = a.sqrt();
    Exp(a) = libm::exp(a), varying libm::expf(a);
    Ln(a) = libm::log(a), varying libm::logf(a);
    Power(a, b) = libm::pow(a, b), varying libm::powf(a, b);
    Sin(a) = libm::sin(a), varying kernels::sine(a, 0.0);
    Cos(a) = libm::cos(a), varying kernels::sine(a, 0.5);
    Tan(a) = libm::tan(a), varying kernels::sine(a, 0.0) / kernels::sine(a, 0.5);
    Asin(a) = libm::asin(a), varying libm::asinf(kernels::onto_unit(a));
    Acos(a) = libm::acos(a), varying libm::acosf(kernels::onto_unit(a));
    Atan2(a, b) = libm::atan2(a, b), varying libm::atan2f(a, b);
    Radians(a) = a.to_radians();
    Degrees(a) = a.to_degrees();
    Random(seed, a) = kernels::random(seed as f32, a as f32).into(), varying kernels::random(seed, a);
    Noise(seed, x, y, z) = kernels::noise(seed as f32, [x as f32, y as f32, z as f32]).into(), varying kernels::noise(seed, [x, y, z]);
}

//! The names of the functions, and how many arguments each takes.

/// Each function's name, with its least and greatest number of arguments.
#[rustfmt::skip]
pub(super) const SIGNATURES: &[(&str, usize, usize)] = &[
    ("abs", 1, 1), ("sign", 1, 1), ("floor", 1, 1), ("ceil", 1, 1), ("round", 1, 1), ("fract", 1, 1),
    ("sqrt", 1, 1), ("exp", 1, 1), ("ln", 1, 1), ("pow", 2, 2), ("mod", 2, 2),
    ("sin", 1, 1), ("cos", 1, 1), ("tan", 1, 1), ("asin", 1, 1), ("acos", 1, 1), ("atan2", 2, 2),
    ("radians", 1, 1), ("degrees", 1, 1),
    ("min", 2, 2), ("max", 2, 2), ("clamp", 3, 3), ("mix", 3, 3), ("if", 3, 3),
    ("step", 2, 2), ("smoothstep", 3, 3), ("remap", 5, 5),
    ("vec2", 1, 2), ("vec3", 1, 3), ("rgb", 1, 4),
    ("length", 1, 1), ("distance", 2, 2), ("dot", 2, 2), ("cross", 2, 2), ("normalize", 1, 1),
    ("noise", 1, 2), ("random", 0, 3), ("sample", 1, 2), ("count", 1, 1),
];

pub fn function_names() -> impl Iterator<Item = &'static str> {
    SIGNATURES.iter().map(|&(name, ..)| name)
}

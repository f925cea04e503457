//! Nodes whose values drive fields.

mod color;
mod curve;
mod integer;
mod math;
mod number;
mod palette;
mod placement;
mod random;
mod sample_curve;
mod sample_palette;
mod statistics;
mod switch;
mod switch_material;
mod time;
mod vector;
mod vector_math;

built_in! {
    color::Color,
    curve::Curve,
    integer::Integer,
    math::Math,
    number::Number,
    palette::Palette,
    placement::Placement,
    random::Random,
    sample_curve::SampleCurve,
    sample_palette::SamplePalette,
    statistics::Statistics,
    switch::Switch,
    switch_material::SwitchMaterial,
    time::Time,
    vector::Vector,
    vector_math::VectorMath,
}

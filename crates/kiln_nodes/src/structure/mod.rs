//! Nodes that join graphs together and hand on their results.

mod array;
mod at_detail;
mod for_each;
mod input;
mod item;
mod join;
mod output;
mod output_collider;
mod output_image;
mod output_lines;
mod radial_array;
mod realize;
mod repeat;
mod subgraph;

built_in! {
    array::Array,
    at_detail::AtDetail,
    for_each::ForEach,
    input::Input,
    item::Item,
    join::Join,
    output::Output,
    output_collider::OutputCollider,
    output_image::OutputImage,
    output_lines::OutputLines,
    radial_array::RadialArray,
    realize::Realize,
    repeat::Repeat,
    subgraph::Subgraph,
}

//! Nodes that join graphs together and hand on their results.

mod input;
mod join;
mod output;
mod output_image;
mod output_lines;
mod realize;
mod subgraph;

built_in! {
    input::Input,
    join::Join,
    output::Output,
    output_image::OutputImage,
    output_lines::OutputLines,
    realize::Realize,
    subgraph::Subgraph,
}

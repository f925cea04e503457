//! Nodes that join graphs together and hand on their results.

mod join;
mod output;
mod output_image;
mod realize;

built_in! {
    join::Join,
    output::Output,
    output_image::OutputImage,
    realize::Realize,
}

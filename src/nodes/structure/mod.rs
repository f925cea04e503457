//! Nodes that join graphs together and hand on their results.

mod output;

built_in! {
    output::Output,
}

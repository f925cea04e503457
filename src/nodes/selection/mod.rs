//! Nodes that choose what the next modifiers act on.

mod select;

built_in! {
    select::Select,
}

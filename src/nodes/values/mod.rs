//! Nodes whose values drive fields.

mod number;

built_in! {
    number::Number,
}

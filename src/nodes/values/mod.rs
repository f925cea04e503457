//! Nodes whose values drive fields.

mod number;
mod time;

built_in! {
    number::Number,
    time::Time,
}

//! A program that uses the whole public API of release 0.1.0. It must compile and pass with every later release.
//!
//! Nothing in this folder is ever edited, only added to. If it stops compiling, so does somebody's game: change the
//! library, and not this. For the same reason it uses nothing from the rest of the suite.
//!
//! A signature is pinned by coercing the function to a pointer. One that takes `impl Trait` is pinned by a function
//! that passes on an argument of which only that bound is known.

// Pins are compiled and never called. Neither a deprecation nor a newer lint is a reason to edit them.
#![allow(dead_code, deprecated, clippy::all)]

#[macro_use]
mod pins;

mod base;
mod built_in_nodes;
mod clouds;
#[cfg(feature = "cli")]
mod command;
mod features;
mod graphs;
mod headless;
mod meshes;
mod node_traits;
mod options;
mod own_types;
mod own_types_at_work;
mod prelude;
mod runtime;
mod selection;
mod textures;

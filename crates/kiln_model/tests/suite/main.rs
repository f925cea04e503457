//! Tests of the modelling algorithms, through a headless Bevy `App` with no renderer.

mod arrays;
mod atlases;
mod bevels;
mod booleans;
mod decimation;
mod generators;
mod ideal;
mod mapping;
mod measures;
mod modelling;
mod modifiers;
mod outlines;
mod paths;
mod placement;
mod scatter;
mod selection;
mod shells;
mod sweeps;
mod terrain;

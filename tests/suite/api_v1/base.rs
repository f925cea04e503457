//! Errors, limits, jobs, bounds and the conversions of setters.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use bevy::prelude::*;
use bevy_kiln::mesh::MeshError;
use bevy_kiln::{Bounds, FileError, GraphError, IntoField, Job, Limits, NodeError, Place};

use super::pins::Reflected;

implements!(NodeError: Clone + PartialEq + Error + From<FileError> + From<MeshError>);
const _: fn(String) -> NodeError = NodeError::Input;
const _: fn(FileError) -> NodeError = NodeError::File;
const _: fn(Vec<String>) -> NodeError = NodeError::Cycle;
const _: fn(String) -> NodeError = NodeError::Panicked;
const _: NodeError = NodeError::Cancelled;

fn node_errors(error: NodeError, [field, reason, input]: [impl Into<String>; 3]) {
    let _: NodeError = NodeError::parameter(field, reason);
    let _: NodeError = NodeError::input(input);
    match error {
        NodeError::Parameter { field, reason, .. } => drop::<(String, String)>((field, reason)),
        NodeError::TooLarge { what, wanted, limit, .. } => {
            let _: (&'static str, u64, u64) = (what, wanted, limit);
        }
        _ => {}
    }
}

implements!(Place: Copy + Debug + Eq);
fields!(Place { line: usize, column: usize });
const _: Place = Place { line: 1, column: 1 };

implements!(FileError: Clone + Eq + Error);
fields!(FileError { path: String, place: Option<Place>, cause: String });

implements!(GraphError: Clone + PartialEq + Error + From<NodeError> + From<FileError>);
fields!(GraphError { file: Option<String>, place: Option<Place>, node: Option<String>, cause: NodeError });

implements!(Job: Debug + Default);
const _: fn(Limits) -> Job = Job::new;
const _: fn(&Job) -> &Limits = Job::limits;
const _: fn(&Job) = Job::cancel;
const _: fn(&Job) -> bool = Job::is_cancelled;
const _: fn(&Job, f32) -> Result<(), NodeError> = Job::checkpoint;
const _: fn(&Job) -> f32 = Job::progress;

fn warnings(job: &Job, message: impl Into<String>) {
    let () = Job::warn(job, message);
}

implements!(Limits: Copy + Debug + Default + Eq + Hash);
fields!(Limits {
    file_bytes: u64,
    graph_bytes: u64,
    nesting: u64,
    nodes: u64,
    subgraph_depth: u64,
    vertices: u64,
    texture_size: u64,
    instances: u64,
    cloud_steps: u64,
});
const _: fn(&Limits, u64, u64) -> Result<(), NodeError> = Limits::check_mesh;
const _: fn(&Limits, u32, u32) -> Result<(), NodeError> = Limits::check_texture;

implements!(Bounds: Copy + Debug + Display + PartialEq + Reflected);
const _: [Bounds; 4] = [Bounds::ANY, Bounds::UNIT, Bounds::POSITIVE, Bounds::NOT_NEGATIVE];
const _: [Bounds; 3] = [Bounds::between(0.0, 1.0), Bounds::at_least(0.0), Bounds::resolution(3)];
const _: fn(f64, f64) -> Bounds = Bounds::between;
const _: fn(f64) -> Bounds = Bounds::at_least;
const _: fn(u32) -> Bounds = Bounds::resolution;

implements!(&str: IntoField<String>);
implements!(Srgba, LinearRgba: IntoField<Color>);

fn conversions<T, const N: usize>() {
    let _: fn(T) -> T = IntoField::into_field;
    let _: fn(T) -> Option<T> = IntoField::into_field;
    let _: fn([T; N]) -> Vec<T> = IntoField::into_field;
}

/// A further `IntoField` for a number would leave these literals without a type.
fn literals() {
    use bevy_kiln::nodes;
    let _ = nodes::Sphere::default().radius(2.0).radial(8);
    let _ = nodes::Retile::default().edge_length(0.1).edge_length(None).edge_length(Some(0.1));
    let _ = nodes::PatchStrip::default().weights([1.0, 2.0]).weights(vec![1.0]).weights([]);
    let _ = nodes::Math::default().a(1.0);
    let _ = nodes::Integer::default().value(-1);
}

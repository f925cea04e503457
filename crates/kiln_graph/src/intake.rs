//! The form in which a node gets the geometry at its input `mesh`.
//!
//! Placed copies stand for faces, and the ramp of a sweep is meant for a taper or a twist. Most nodes need know of
//! neither, so both are resolved before they run.

use kiln_core::base::{Limits, NodeError};
use kiln_core::geometry::Geometry;

use super::{Port, Value, clocked};

/// What a built-in node can take as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intake {
    /// Placed copies have become part of the mesh, and a sweep is selected whole.
    Faces,
    /// Placed copies are still copies.
    Copies,
    /// The ramp of a sweep is still there too.
    Unchanged,
}

impl Intake {
    /// The inputs of a node that takes this.
    pub(super) fn prepare(self, inputs: &[(&'static str, Value)], limits: &Limits) -> Result<Inputs, NodeError> {
        let prepare = |(port, value): &(&'static str, Value)| {
            let taken: Option<Value> = match (value.get::<Geometry>(), self) {
                (_, Self::Unchanged) => None,
                _ if *port != Port::MESH.name => None,
                (Some(own), Self::Faces) if own.has_placed_copies() => {
                    Some(Value::new(own.with_placed_realized(limits)?))
                }
                (Some(own), _) => own.is_swept.then(|| Value::new(own.clone().without_ramp())),
                (None, _) => clocked::without_ramps(value),
            };
            Ok((*port, taken.unwrap_or_else(|| value.clone())))
        };
        inputs.iter().map(prepare).collect()
    }
}

type Inputs = Vec<(&'static str, Value)>;

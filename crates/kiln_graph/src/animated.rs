//! What nodes return, and results that change with time.

use std::sync::Arc;

use kiln_core::base::{Job, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::growth::Growth;

use super::{Nested, PortValue, Value};

/// A value for every moment from 0 to a duration, in seconds.
///
/// A node that returns one does its slow work once. Each frame then costs only the closure and the
/// nodes downstream, which see a plain `T`, and nothing at all once the duration has passed.
pub struct Animated<T> {
    duration: f64,
    bytes: usize,
    at: Box<dyn Fn(f64, &Job) -> Result<T, NodeError> + Send + Sync>,
    growth: Option<MakeGrowth>,
}

type MakeGrowth = Arc<dyn Fn(&Job) -> Result<Growth, NodeError> + Send + Sync>;

impl<T: PortValue> Animated<T> {
    /// An animation whose value is `at(seconds, job)`. The duration may be infinite.
    ///
    /// The closure must depend on the time alone, since playback can jump and run backwards.
    pub fn new(duration: f64, at: impl Fn(f64, &Job) -> Result<T, NodeError> + Send + Sync + 'static) -> Self {
        Self { duration: duration.max(0.0), bytes: 0, at: Box::new(at), growth: None }
    }

    /// Tells the cache roughly how much memory the closure keeps alive.
    #[must_use]
    pub fn holding(self, bytes: usize) -> Self {
        Self { bytes, ..self }
    }

    /// Says how a shader can draw it, being a cloud.
    #[doc(hidden)]
    pub fn growing(self, growth: impl Fn(&Job) -> Result<Growth, NodeError> + Send + Sync + 'static) -> Self {
        Self { growth: Some(Arc::new(growth)), ..self }
    }
}

/// What a node can return: any [`PortValue`], or an [`Animated`] one.
pub trait NodeOutput: sealed::Erase {
    /// The type that the next node receives.
    type Value: PortValue;
}

impl<T: PortValue> NodeOutput for T {
    type Value = T;
}

impl<T: PortValue> NodeOutput for Animated<T> {
    type Value = T;
}

impl NodeOutput for Nested {
    type Value = Geometry;
}

/// A [`NodeOutput`] of any type.
#[derive(Clone)]
pub(crate) enum Computed {
    Still(Value),
    Moving {
        duration: f64,
        bytes: usize,
        at: Arc<dyn Fn(f64, &Job) -> Result<Value, NodeError> + Send + Sync>,
        growth: Option<MakeGrowth>,
    },
    Nested(Box<Nested>),
}

impl Computed {
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Still(value) => value.heap_bytes(),
            Self::Moving { bytes, .. } => *bytes,
            Self::Nested(_) => 0,
        }
    }
}

pub(super) mod sealed {
    use super::{Animated, Arc, Computed, Job, Nested, NodeError, PortValue, Value};

    pub struct Erased(pub(crate) Computed);

    pub trait Erase {
        /// Whether the result depends on more than the node's key, which is then settled in the first pass.
        const DEFERRED: bool;

        fn erase(self) -> Result<Erased, NodeError>;
    }

    impl<T: PortValue> Erase for T {
        const DEFERRED: bool = false;

        fn erase(self) -> Result<Erased, NodeError> {
            Ok(Erased(Computed::Still(Value::checked(self)?)))
        }
    }

    impl<T: PortValue> Erase for Animated<T> {
        const DEFERRED: bool = true;

        fn erase(self) -> Result<Erased, NodeError> {
            let Self { duration, bytes, at, growth } = self;
            let at = Arc::new(move |seconds: f64, job: &Job| Value::checked(at(seconds, job)?));
            Ok(Erased(Computed::Moving { duration, bytes, at, growth }))
        }
    }

    impl Erase for Nested {
        const DEFERRED: bool = true;

        fn erase(self) -> Result<Erased, NodeError> {
            Ok(Erased(Computed::Nested(Box::new(self))))
        }
    }
}

//! The trait that every node implements.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use bevy_reflect::{FromReflect, GetTypeRegistration, PartialReflect, TypeInfo, Typed};
use kiln_core::base::NodeError;
use kiln_core::declare::with_defaults;
use kiln_core::geometry::Geometry;

use super::animated::Computed;
use super::animated::sealed::Erase;
use super::value::ValueType;
use super::{Clocked, Context, Digest, Intake, NodeOutput, PortValue, Value};

/// One step of a graph: a pure function of its fields and its inputs.
///
/// Declare the struct with [`parameters!`](kiln_core::parameters), implement this trait, and call
/// `register_node`. Results are cached by the reflected fields
/// and the inputs, so `evaluate` must read nothing else.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_kiln::{Context, Geometry, KilnNode, NodeError, Port, parameters};
///
/// parameters! {
///     /// Lifts everything under a floor up to it.
///     #[derive(Component)]
///     pub struct Floor {
///         /// The height of the floor.
///         height: f32 = 0.0,
///     }
/// }
///
/// impl KilnNode for Floor {
///     type Output = Geometry;
///     const NAME: &'static str = "Floor";
///     const INPUTS: &'static [Port] = &[Port::MESH];
///
///     fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
///         cx.modify(|mesh| {
///             let mut mesh = mesh.clone();
///             mesh.positions_mut().iter_mut().for_each(|point| point.y = point.y.max(self.height));
///             Ok(mesh)
///         })
///     }
/// }
/// ```
pub trait KilnNode: FromReflect + Typed + GetTypeRegistration + Default + Clone {
    /// What the node returns.
    type Output: NodeOutput;

    /// The node's name in files. It must never change once files use it.
    const NAME: &'static str;

    /// The heading under which the node is listed.
    const CATEGORY: &'static str = "Custom";

    /// The node's inputs. In a chain, the step before feeds the first.
    const INPUTS: &'static [Port] = &[];

    /// The form in which it gets the geometry at its input `mesh`.
    #[doc(hidden)]
    const INTAKE: Intake = Intake::Faces;

    /// Does the node's work. Its fields have been checked against their bounds.
    fn evaluate(&self, cx: &Context) -> Result<Self::Output, NodeError>;

    /// Whether the node reads its link of this number. A link that it does not read is not evaluated.
    fn reads(&self, _link: usize) -> bool {
        true
    }

    /// The node's part of a shader, when a field or an input follows the clock there.
    #[doc(hidden)]
    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        Err(Clocked::refusal(cx))
    }
}

/// A named, typed input of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub carries: ValueType,
    pub required: bool,
    pub many: bool,
    /// Whether it is evaluated once for each round of a loop, and not before its node.
    #[doc(hidden)]
    pub is_body: bool,
}

impl Port {
    /// The input `mesh`, which every modifier has first.
    pub const MESH: Self = Self::required::<Geometry>("mesh");

    #[doc(hidden)]
    pub const BODY: Self = Self { is_body: true, ..Self::required::<Geometry>("body") };

    /// The step before, which the node has evaluated in a way of its own.
    #[doc(hidden)]
    pub const MESH_AS_BODY: Self = Self { is_body: true, ..Self::MESH };

    /// An input that takes exactly one link.
    pub const fn required<T: PortValue>(name: &'static str) -> Self {
        Self { name, carries: ValueType::of::<T>(), required: true, many: false, is_body: false }
    }

    /// An input that takes one link or none.
    pub const fn optional<T: PortValue>(name: &'static str) -> Self {
        Self { required: false, ..Self::required::<T>(name) }
    }

    /// An input that takes any number of links, in order.
    pub const fn many<T: PortValue>(name: &'static str) -> Self {
        Self { many: true, ..Self::optional::<T>(name) }
    }
}

/// Everything known about a type of node.
#[derive(Clone, Copy)]
pub struct NodeKind {
    pub name: &'static str,
    pub category: &'static str,
    pub inputs: &'static [Port],
    pub intake: Intake,
    pub output: ValueType,
    pub deferred: bool,
    pub info: &'static TypeInfo,
    /// Makes a node from some of its fields, with defaults for the rest.
    pub build: fn(&dyn PartialReflect) -> Option<AnyNode>,
}

impl NodeKind {
    pub fn of<T: KilnNode>() -> Self {
        Self {
            name: T::NAME,
            category: T::CATEGORY,
            inputs: T::INPUTS,
            intake: T::INTAKE,
            output: ValueType::of::<<T::Output as NodeOutput>::Value>(),
            deferred: T::Output::DEFERRED,
            info: T::type_info(),
            build: |given: &dyn PartialReflect| with_defaults::<T>(given).map(|node: T| AnyNode::at_revision(node, 0)),
        }
    }
}

/// A node of any type.
pub struct AnyNode {
    node: Box<dyn ErasedNode>,
    /// Stands for the fields that reflection cannot see into: nodes of one revision have the same values there.
    ///
    /// It is 0 in a node from a file, where such fields have their defaults.
    revision: u128,
}

trait ErasedNode: Any + Send + Sync {
    fn kind(&self) -> NodeKind;
    fn fields(&self) -> &dyn PartialReflect;
    fn fields_mut(&mut self) -> &mut dyn PartialReflect;
    fn duplicate(&self) -> Box<dyn ErasedNode>;
    fn reads(&self, link: usize) -> bool;
    fn run(&self, cx: &Context) -> Result<Computed, NodeError>;
    fn compile(&self, cx: &Context) -> Result<Clocked, NodeError>;
}

impl<T: KilnNode> ErasedNode for T {
    fn kind(&self) -> NodeKind {
        NodeKind::of::<T>()
    }

    fn fields(&self) -> &dyn PartialReflect {
        self.as_partial_reflect()
    }

    fn fields_mut(&mut self) -> &mut dyn PartialReflect {
        self.as_partial_reflect_mut()
    }

    fn reads(&self, link: usize) -> bool {
        KilnNode::reads(self, link)
    }

    fn duplicate(&self) -> Box<dyn ErasedNode> {
        Box::new(self.clone())
    }

    fn run(&self, cx: &Context) -> Result<Computed, NodeError> {
        Ok(self.evaluate(cx)?.erase()?.0)
    }

    fn compile(&self, cx: &Context) -> Result<Clocked, NodeError> {
        self.for_shader(cx)
    }
}

impl AnyNode {
    /// A node with a revision of its own.
    pub fn new(node: impl KilnNode) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(1);
        Self::at_revision(node, MADE.fetch_add(1, Ordering::Relaxed).into())
    }

    /// A node whose owner numbers its edits. Revisions from 1 to `u64::MAX` are taken.
    pub fn at_revision(node: impl KilnNode, revision: u128) -> Self {
        Self { node: Box::new(node), revision }
    }

    /// A hash of the fields, and of the revision if that is needed to tell them apart.
    pub(super) fn digest(&self) -> Digest {
        let mut digest = Digest::of(self.fields());
        if digest.is_partial {
            digest.hasher.update(&self.revision.to_le_bytes());
        }
        digest
    }

    pub fn kind(&self) -> NodeKind {
        self.node.kind()
    }

    pub fn get<T: KilnNode>(&self) -> Option<&T> {
        (&*self.node as &dyn Any).downcast_ref()
    }

    pub fn fields(&self) -> &dyn PartialReflect {
        self.node.fields()
    }

    pub fn fields_mut(&mut self) -> &mut dyn PartialReflect {
        self.node.fields_mut()
    }

    pub(super) fn reads(&self, link: usize) -> bool {
        self.node.reads(link)
    }

    pub(super) fn run(&self, cx: &Context) -> Result<Computed, NodeError> {
        self.node.run(cx)
    }

    pub(super) fn compile(&self, cx: &Context) -> Result<Computed, NodeError> {
        let placed: Option<Clocked> = cx.place_clouds(|own: &Context| self.node.run(own), self.node.kind().name)?;
        Ok(Computed::Still(Value::new(placed.map_or_else(|| self.node.compile(cx), Ok)?)))
    }
}

impl Clone for AnyNode {
    fn clone(&self) -> Self {
        Self { node: self.node.duplicate(), revision: self.revision }
    }
}

impl PartialEq for AnyNode {
    fn eq(&self, other: &Self) -> bool {
        self.digest() == other.digest()
    }
}

impl fmt::Debug for AnyNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fields().debug(f)
    }
}

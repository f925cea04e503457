//! A graph that the editor has open.

use std::path::Path;

use bevy::prelude::*;

use super::document::Document;
use super::edits::{Nesting, StepId};
use super::layout::Arrangement;
use super::relocate::Relocation;
use crate::Graph;

/// On an entity that the editor has made for a file. It is shown only while it is the current one.
#[derive(Component)]
pub(super) struct Opened;

/// A graph of the scene that has been opened.
pub(super) struct Open {
    pub document: Document,
    pub asset: Handle<Graph>,
    /// The instance through which it is edited.
    pub entity: Entity,
    /// The revision that the asset has.
    pub published: u64,
    pub arrangement: Arrangement,
    /// The step from which it was gone into, if it is open as a subgraph.
    pub caller: Option<Caller>,
    /// By the name under which their step reports.
    pub refused: Vec<(String, Refused)>,
    /// What a game in another process calls it.
    pub remote: Option<String>,
}

/// A `Subgraph` step, in its graph as that was when the user went into it.
pub(super) struct Caller {
    pub asset: AssetId<Graph>,
    pub graph: Graph,
    pub step: StepId,
    /// Whether the subgraph is shown with that step's meshes. One that the game shows itself is not.
    pub feeds: bool,
}

impl Open {
    /// The graph that its entity shows.
    pub fn graph(&self, root: &Path) -> Graph {
        let own: &Graph = self.document.graph();
        let fed =
            |caller: &Caller| own.fed_by(Relocation::new(root, own.file.clone()).graph(&caller.graph), caller.step);
        self.caller.as_ref().filter(|caller| caller.feeds).and_then(fed).unwrap_or_else(|| own.clone())
    }
}

/// An expression that could not drive a field. It stays in the field, to be put right.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Refused {
    pub field: String,
    pub text: String,
    pub reason: String,
}

//! Completing the name that is being typed in an expression.

use std::collections::BTreeSet;

use kiln_core::expression::{function_names, is_name};
use kiln_graph::Product;

use super::edits::{Editing, KindExt, StepExt};
use crate::Graph;

/// The attributes that need not be stored, and the words that need not be declared.
const ATTRIBUTES: [&str; 12] =
    ["position", "normal", "uv", "color", "weight", "index", "id", "area", "angle", "length", "tangent", "along"];
const WORDS: [&str; 7] = ["pi", "tau", "true", "false", "detail", "index", "item"];

/// What can be typed in one graph, with its own names first. A function has its opening bracket.
#[derive(Default)]
pub(super) struct Vocabulary(Vec<String>);

impl Vocabulary {
    /// `stored` are the attributes of what is shown.
    pub fn new<'a>(graph: &Graph, stored: impl Iterator<Item = &'a str>) -> Self {
        let values = graph.steps().filter(|(_, step)| !step.gives_mesh() && !step.node.kind().gives::<Product>());
        let names =
            graph.params.iter().map(|own| own.name.as_str()).chain(values.flat_map(|(id, _)| graph.names_of(id)));
        let named: Vec<String> = graph.steps().filter_map(|(_, step)| step.stored_attribute()).collect();
        let attributes = stored.map(str::to_owned).chain(named).chain(ATTRIBUTES.map(str::to_owned));
        let all = (names.filter(|name| is_name(name)).map(str::to_owned))
            .chain(attributes.map(|name: String| format!("@{name}")))
            .chain(function_names().map(|name: &str| format!("{name}(")))
            .chain(WORDS.map(str::to_owned));
        let mut seen: BTreeSet<String> = BTreeSet::new();
        Self(all.filter(|word: &String| seen.insert(word.clone())).collect())
    }

    /// Where the unfinished word at the end of `before` starts, and the words that it may become.
    pub fn complete(&self, before: &str) -> (usize, Vec<&str>) {
        let rest: &str = before.trim_end_matches(|own: char| own.is_alphanumeric() || own == '_');
        let rest: &str = rest.strip_suffix('@').unwrap_or(rest);
        let typed: &str = &before[rest.len()..];
        // A component, a colour and an option are no names.
        let is_name: bool =
            !typed.is_empty() && !rest.ends_with(['.', '#']) && rest.matches('\'').count().is_multiple_of(2);
        let fits = |word: &&str| {
            is_name && *word != typed && (word.starts_with(typed) || word.trim_start_matches('@').starts_with(typed))
        };
        (rest.len(), self.0.iter().map(String::as_str).filter(fits).collect())
    }
}

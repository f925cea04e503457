//! Warnings about the game's materials that nothing is drawn with.

use bevy::prelude::*;
use kiln_core::base::words;

use crate::nodes;
use crate::runtime::schedule::Evaluated;

/// Warns of each label that the graph lacks, or whose material is for the other kind of camera, unless it is in `warned`.
pub(super) fn check(Evaluated { plan, procedural, outputs, .. }: &Evaluated, warned: &mut Vec<String>) {
    // A label may be in a part of the graph that is switched off, or come from a subgraph.
    let written = plan.plan.nodes.iter().filter_map(|node| Some(&*node.wired.node.get::<nodes::Material>()?.label));
    let shown = outputs.iter().flat_map(|baked| baked.parts()).map(|part| &*part.surface.label);
    let known = written.chain(shown).filter(|label: &&str| !label.is_empty());
    for (label, _) in &procedural.materials {
        let reason: String = match (known.clone().any(|own: &str| own == label), procedural.material(label)) {
            _ if warned.contains(label) => continue,
            (false, _) => words::unknown("material label", label, known.clone()),
            (true, None) if procedural.in_2d => format!("the material for `{label}` is for 3D; use `with_material_2d`"),
            (true, None) => format!("the material for `{label}` is for 2D; use `with_material`"),
            (true, Some(_)) => continue,
        };
        warn!("{}", plan.plan.error(None, crate::NodeError::input(reason)));
        warned.push(label.clone());
    }
}

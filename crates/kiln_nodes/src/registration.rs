//! The list of the built-in nodes.

use kiln_graph::{NodeType, Registry};
use kiln_model::select::VolumeType;

/// The nodes behind each feature, so that a file which needs one can say so.
const OPTIONAL: [(&str, bool, &[&str]); 2] = [
    ("clouds", cfg!(feature = "clouds"), &["Cloud", "Cloud3d", "DrawCloud", "FillCloud", "ShadeCloud", "SunlitCloud"]),
    (
        "patches",
        cfg!(feature = "patches"),
        &[
            "Attach",
            "Follow",
            "MeshPatches",
            "NumberedPatches",
            "PaintPatches",
            "PatchImage",
            "PatchStrip",
            "Patches",
            "ProjectPatches",
            "RandomVertexColors",
            "Retile",
            "TilePatches",
        ],
    ),
];

/// Every node of this build.
pub fn node_types() -> impl Iterator<Item = &'static NodeType> {
    static FOLDERS: &[&[NodeType]] = &[
        crate::generators::TYPES,
        crate::selection::TYPES,
        crate::modifiers::TYPES,
        crate::solids::TYPES,
        crate::paths::TYPES,
        crate::attributes::TYPES,
        crate::mapping::TYPES,
        crate::textures::TYPES,
        crate::materials::TYPES,
        #[cfg(feature = "patches")]
        crate::tiling::TYPES,
        #[cfg(feature = "clouds")]
        crate::clouds::TYPES,
        crate::values::TYPES,
        crate::structure::TYPES,
    ];
    FOLDERS.iter().copied().flatten()
}

/// The built-in nodes and volumes.
pub fn built_in_registry() -> Registry {
    let mut registry = Registry::default();
    node_types().for_each(|node: &NodeType| registry.add_node(node));
    VolumeType::built_in().iter().for_each(|volume: &VolumeType| registry.add_volume(volume));
    for (feature, _, names) in OPTIONAL.into_iter().filter(|&(_, is_on, _)| !is_on) {
        registry.left_out.extend(names.iter().map(|&name| (name, feature)));
    }
    registry
}

#[cfg(all(test, feature = "clouds", feature = "patches"))]
mod tests {
    use super::*;

    #[test]
    fn each_feature_lists_its_nodes() {
        let names = |types: &[NodeType]| Vec::from_iter(types.iter().map(|node| (node.kind)().name));
        assert_eq!(OPTIONAL.map(|(.., names)| names), [names(crate::clouds::TYPES), names(crate::tiling::TYPES)]);
    }
}

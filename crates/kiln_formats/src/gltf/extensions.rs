//! Which extensions are read, which do not matter, and which make a file unreadable.

use crate::import::Import;

const READ: [&str; 4] =
    ["KHR_mesh_quantization", "KHR_texture_transform", "KHR_node_visibility", "EXT_mesh_gpu_instancing"];

/// These need the `codecs` feature.
const COMPRESSION: [&str; 3] = ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

/// How the names begin of those that change only a material or an image. Each material warns of what it loses.
const LOOKS: [&str; 4] = ["KHR_materials_", "KHR_texture_basisu", "EXT_texture_", "MSFT_texture_"];

/// How the names begin of those for lights, animation, sound, physics, coarser levels and data about the model.
const UNSEEN: [&str; 18] = [
    "KHR_lights_",
    "EXT_lights_",
    "KHR_animation_",
    "KHR_interactivity",
    "KHR_audio",
    "MSFT_audio_",
    "KHR_physics_",
    "KHR_implicit_shapes",
    "KHR_collision_shapes",
    "KHR_node_selectability",
    "KHR_node_hoverability",
    "OMI_",
    "MSFT_lod",
    "KHR_xmp",
    "EXT_structural_metadata",
    "EXT_mesh_features",
    "EXT_instance_features",
    "EXT_mesh_manifold",
];

fn is_known(name: &str) -> bool {
    READ.contains(&name)
        || (cfg!(feature = "codecs") && COMPRESSION.contains(&name))
        || LOOKS.iter().chain(&UNSEEN).any(|start: &&str| name.starts_with(start))
}

/// Why a file of this version that requires these extensions cannot be read, if it cannot.
pub(super) fn refusal<'a>(version: &str, mut required: impl Iterator<Item = &'a str>) -> Option<String> {
    if version.is_empty() {
        return Some("the glTF is not valid: it has no `asset.version`".to_owned());
    }
    if version.split('.').next() != Some("2") {
        return Some(format!("glTF version {version} is not supported; export version 2.0"));
    }
    Some(match required.find(|name: &&str| !is_known(name))? {
        name if COMPRESSION.contains(&name) => format!("the extension `{name}` needs bevy_kiln's `codecs` feature"),
        name => format!("the required extension `{name}` is not supported; export without it"),
    })
}

pub(super) fn warn_of_unknown(used: &[String], import: &mut Import<'_>) {
    for name in used.iter().filter(|name: &&String| !is_known(name) && !COMPRESSION.contains(&name.as_str())) {
        import.warn(format_args!("the extension `{name}` is ignored"));
    }
}

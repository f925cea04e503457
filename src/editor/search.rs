//! Finding a node by its name, by what other tools call it, or by its description.

use kiln_graph::{NodeKind, Registry};

/// What Blender, Houdini, Maya and CAD programs call a node, or the job that it does.
#[rustfmt::skip]
pub(super) const SYNONYMS: &[(&str, &str)] = &[
    ("ApplyMaterial", "set material, assign material, paint"),
    ("ArcPath", "arc, curve circle"),
    ("Bake", "bake normals, transfer maps, high to low"),
    ("Bend", "simple deform"),
    ("BendAlong", "curve modifier, path deform, spline mesh"),
    ("Bevel", "chamfer, fillet, round edges"),
    ("Blend", "mix, mix color, mix colour, mix rgb, overlay"),
    ("Boolean", "csg, difference, union, intersect, subtract, cut, carve"),
    ("BorderPaths", "mesh to curve, boundary"),
    ("Circle", "disc, disk"),
    ("Colorize", "ramp, color ramp, colour ramp, gradient map"),
    ("Copy", "duplicate, clone"),
    ("Cube", "box"),
    ("Curve", "float curve, ramp"),
    ("Decimate", "reduce, polyreduce, simplify, lod"),
    ("Delete", "delete geometry, blast, mask"),
    ("Detach", "split edges, separate, rip"),
    ("Displace", "mountain, bump"),
    ("Expand", "inflate, fatten, shrink fatten, peak, push"),
    ("ExtrudeFaces", "extrude individual, greeble"),
    ("Fill", "fill curve, cap"),
    ("FlipNormals", "flip faces, reverse faces"),
    ("Fuse", "voxel remesh, metaball, sdf, smooth union, blob"),
    ("Grid", "plane"),
    ("HelixPath", "spiral, screw, spring, coil"),
    ("Image", "image texture, photo, bitmap"),
    ("Import", "file, obj, gltf, glb, svg, object info"),
    ("Input", "group input"),
    ("Join", "join geometry, merge, combine"),
    ("Lattice", "ffd, cage"),
    ("Loft", "skin, bridge"),
    ("Material", "principled bsdf, pbr, shader"),
    ("MeasureDistance", "geometry proximity"),
    ("MeasureOcclusion", "ambient occlusion, ao, dirt"),
    ("MergeVertices", "weld, merge by distance, remove doubles"),
    ("Mirror", "symmetry, symmetrize"),
    ("Noise", "perlin, voronoi, musgrave, worley"),
    ("NormalMap", "bump"),
    ("Number", "value, float"),
    ("Output", "group output"),
    ("Path", "spline, polyline, curve line"),
    ("PlaceCopies", "instance on points, copy to points"),
    ("Platonic", "ico sphere, icosahedron, octahedron"),
    ("PlugHoles", "fill holes, cap holes"),
    ("PointsAlong", "curve to points, array along curve"),
    ("Project", "shrinkwrap, raycast, conform, drape"),
    ("ProjectUvs", "box mapping, triplanar, uv project"),
    ("Realize", "realize instances, unpack"),
    ("Repeat", "repeat zone, loop, iterate"),
    ("ResamplePath", "resample curve"),
    ("Retile", "remesh, retopology"),
    ("Revolve", "lathe, spin, screw, turn"),
    ("Rotate", "twist"),
    ("RoundCorners", "fillet curve"),
    ("Scale", "taper, resize"),
    ("Scatter", "distribute points on faces, particles, foliage"),
    ("SelectWhere", "compare, vertex group, condition"),
    ("Smooth", "relax, laplacian"),
    ("SmoothAttribute", "blur attribute"),
    ("SmoothByAngle", "auto smooth, shade smooth, shade flat, edge split"),
    ("Sphere", "uv sphere, ball"),
    ("Statistics", "attribute statistic, bounding box"),
    ("StoreAttribute", "store named attribute, capture attribute, wrangle"),
    ("Subdivide", "subsurf, subdivision surface, catmull clark"),
    ("Subgraph", "node group, group, prefab"),
    ("Sweep", "curve to mesh, tube, pipe, wire, polywire"),
    ("Thicken", "solidify, shell"),
    ("Time", "scene time, frame, clock"),
    ("Torus", "donut, doughnut, ring"),
    ("Translate", "move, set position, grab"),
    ("TrimPath", "trim curve"),
    ("Unwrap", "uv unwrap, smart uv project, atlas, pack islands"),
];

/// The categories that are listed first.
const COMMON: [&str; 3] = ["Generators", "Modifiers", "Solids"];

/// The nodes that fit what was typed, the best first, each with the other tool's word by which it was found.
pub(super) fn find(registry: &Registry, typed: &str) -> Vec<(NodeKind, Option<&'static str>)> {
    let wanted: String = typed.trim().to_lowercase();
    let joined: String = wanted.replace(' ', "");
    let rank = |kind: &NodeKind| {
        let name: String = kind.name.to_lowercase();
        let words = SYNONYMS.iter().filter(|(own, _)| *own == kind.name).flat_map(|(_, words)| words.split(", "));
        let word = |fits: &dyn Fn(&str) -> bool| words.clone().find(|own: &&str| fits(own)).map(Some);
        let about: String = format!("{} {}", kind.category, kind.info.docs().unwrap_or_default()).to_lowercase();
        let ways: [Option<Option<&str>>; 7] = [
            (name == joined).then_some(None),
            name.starts_with(&joined).then_some(None),
            word(&|own: &str| own == wanted),
            name.contains(&joined).then_some(None),
            word(&|own: &str| own.starts_with(&wanted) || own.contains(&format!(" {wanted}"))),
            about.contains(&wanted).then_some(None),
            (strsim::damerau_levenshtein(&name, &joined) <= joined.len() / 4).then_some(None),
        ];
        ways.into_iter().enumerate().find_map(|(rank, way)| Some((rank, *kind, way?)))
    };
    let mut found: Vec<(usize, NodeKind, Option<&str>)> = registry.nodes.values().filter_map(rank).collect();
    found.sort_by_key(|(rank, kind, _)| {
        (*rank, wanted.is_empty().then_some((!COMMON.contains(&kind.category), kind.category)))
    });
    found.into_iter().map(|(_, kind, word)| (kind, word)).collect()
}

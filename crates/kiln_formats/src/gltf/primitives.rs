//! Turning the placed primitives of a glTF scene into one mesh.

use std::collections::BTreeMap;
use std::rc::Rc;

use bevy_math::{DMat4, Vec2, Vec4, Vec4Swizzles};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{MeshBuilder, MeshError, PolyMesh};
use kiln_graph::{NamedPart, Outliner};

use super::accessor::Array;
use super::arrays::{Arrays, UV_SETS};
use super::buffers::Buffers;
use super::pose;
use super::pose::{Morphs, Pose, Skins};
use super::scene::{Part, Scene};
use super::schema::Whole;
use super::skeleton::{Influences, Joints};
use crate::import::Import;

/// The welded mesh of the whole scene. It has each channel that any of its parts has.
pub(super) fn build(
    scene: &Scene<'_>,
    names: Vec<NamedPart>,
    buffers: &Buffers<'_>,
    import: &mut Import<'_>,
) -> Result<(Geometry, Outliner), String> {
    let any_has = |name: &str| scene.meshes.values().flatten().any(|part| part.primitive.attributes.contains_key(name));
    let mut builder = MeshBuilder::default();
    let uv_sets: usize = (1..=UV_SETS).rfind(|sets: &usize| any_has(&format!("TEXCOORD_{}", sets - 1))).unwrap_or(0);
    builder.uvs.resize(uv_sets, Vec::new());
    builder.colors.resize(any_has("COLOR_0").into(), Vec::new());

    let mut opened: BTreeMap<Whole, Vec<Arrays>> = BTreeMap::new();
    for (&mesh, parts) in &scene.meshes {
        opened
            .insert(mesh, parts.iter().map(|part: &Part| Arrays::open(part, buffers)).collect::<Result<_, String>>()?);
    }
    // Each corner's vertex is put in a channel, so that its joints can be found again after welding.
    let (skeleton, mut influences) = (Joints::gather(buffers.root, &scene.drawn), Vec::<Influences>::new());
    builder.weights.resize(skeleton.is_some().into(), Vec::new());
    let (mut skins, mut tags) = (Skins::default(), Vec::new());
    for (drawn, piece) in scene.drawn.iter().zip(0..).filter(|(drawn, _)| !opened[&drawn.mesh].is_empty()) {
        let copies: Vec<DMat4> = pose::copies(drawn, buffers)?;
        let holder: Option<u32> = skeleton.as_ref().and_then(|own: &Joints| own.holder(drawn));
        for (part, arrays) in scene.meshes[&drawn.mesh].iter().zip(&opened[&drawn.mesh]) {
            let skin: Option<Whole> = drawn.node.and_then(|node| node.skin).filter(|_| !arrays.influences.is_empty());
            let joints: Rc<[DMat4]> =
                skin.map(|skin: Whole| skins.joints(skin, buffers)).transpose()?.unwrap_or_default();
            let morphs = Morphs::open(drawn, part.primitive, arrays.positions.count, buffers)?;
            builder.material_slot = tags.len() as u32;
            tags.push((piece, part.slot));
            for &transform in &copies {
                let pose = Pose { arrays, transform, joints: &joints, morphs: &morphs };
                add(&pose, &mut builder, |at: usize| {
                    influences.extend(skeleton.as_ref().map(|own: &Joints| own.influences(drawn, holder, &pose, at)));
                })?;
            }
        }
    }
    if !any_has("NORMAL") {
        builder.normals = Vec::new();
    }
    let mut mesh: PolyMesh = builder.build_welded().map_err(|error: MeshError| error.to_string())?;
    let outliner = Outliner::new(&mut mesh, &tags, names);
    let sources: Vec<f32> = mesh.weights(0).unwrap_or_default().to_vec();
    mesh.remove_attribute("weights");
    let rig = skeleton.and_then(|own: Joints| own.rig(&mut mesh, (&sources, &influences), buffers, import));
    Ok((Geometry { rig, ..mesh.into() }, outliner))
}

/// `added` is told which element of the arrays each new vertex is.
fn add(pose: &Pose<'_>, builder: &mut MeshBuilder, mut added: impl FnMut(usize)) -> Result<(), String> {
    let arrays: &Arrays = pose.arrays;
    // Primitives may each use a little of one large accessor. Those copy a vertex for each corner.
    let copies_all: bool = arrays.positions.count <= 3 * arrays.triangles;
    let first_vertex: usize = builder.positions.len();
    if copies_all {
        builder.positions.extend((0..arrays.positions.count).map(|at: usize| pose.position(at)));
        (0..arrays.positions.count).for_each(&mut added);
    }
    // The specification asks for flat shading where there are no normals.
    builder.smooth_group = if arrays.normals.is_some() { 1 } else { PolyMesh::FLAT };
    for triangle in 0..arrays.triangles {
        let [a, b, c] = arrays.triangle(triangle)?;
        let corners: [usize; 3] = if pose.is_mirrored(a) { [a, c, b] } else { [a, b, c] };
        let vertex = |at: usize| if copies_all { first_vertex + at } else { builder.vertex(pose.position(at)) };
        let vertices: [usize; 3] = corners.map(vertex);
        builder.face(vertices);
        corners.into_iter().filter(|_| !copies_all).for_each(&mut added);
        builder
            .weights
            .iter_mut()
            .for_each(|own: &mut Vec<f32>| own.extend(vertices.map(|vertex: usize| vertex as f32)));
        for at in corners {
            let value = |array: &Option<Array<'_>>| array.as_ref().map(|array: &Array<'_>| array.vector(at));
            builder.normals.push(pose.normal(at));
            for (channel, uvs) in builder.uvs.iter_mut().zip(&arrays.uvs) {
                channel.push(value(uvs).map_or(Vec2::ZERO, Vec4::xy));
            }
            if let Some(channel) = builder.colors.first_mut() {
                channel.push(value(&arrays.colors).unwrap_or(Vec4::ONE));
            }
        }
    }
    Ok(())
}

//! Walking a glTF file's tree of nodes.

use std::collections::BTreeSet;

use bevy_math::{DMat4, DQuat, Mat4, Quat, Vec3, Vec4};
use kiln_graph::NamedPart;

use super::schema::{Mesh, Node, Root, Whole};

/// A mesh that a node draws. Each is one piece of the [`Outliner`](kiln_graph::Outliner).
pub(super) struct Drawn<'a> {
    pub mesh: Whole,
    /// `None` in a file without nodes, which shows all its meshes.
    pub node: Option<&'a Node>,
    pub index: Option<usize>,
    pub transform: DMat4,
}

/// What the default scene draws, in the order of the file, and the names of its nodes and meshes.
pub(super) fn walk(root: &Root) -> Result<(Vec<Drawn<'_>>, Vec<NamedPart>), String> {
    let alone = |mesh: u64| Drawn { mesh: Whole(mesh), node: None, index: None, transform: DMat4::IDENTITY };
    let mut drawn: Vec<Drawn> = (0..root.meshes.len() as u64).filter(|_| root.nodes.is_empty()).map(alone).collect();
    let mut parts: Vec<NamedPart> = Vec::new();
    let mut visited: Vec<bool> = vec![false; root.nodes.len()];
    // Each node with its parent's transform and its depth, and the depth and place of each part that is still open.
    let mut waiting: Vec<(Whole, DMat4, usize)> =
        top(root)?.iter().rev().map(|&own| (own, DMat4::IDENTITY, 0)).collect();
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        let next: Option<(Whole, DMat4, usize)> = waiting.pop();
        while let Some((_, part)) = open.pop_if(|(own, _)| next.is_none_or(|(.., depth)| depth <= *own)) {
            parts[part].pieces.end = drawn.len() as u32;
        }
        let Some((index, parent, depth)) = next else { break };
        let node: &Node = index.of(&root.nodes, "node")?;
        if std::mem::replace(&mut visited[index.index()], true) {
            return Err(format!("node {index} is in a cycle or has two parents"));
        }
        if node.extensions.visibility.visible == Some(false) {
            continue;
        }
        let transform: DMat4 = parent * local_transform(node);
        if let Some(name) = &node.name {
            open.push((depth, parts.len()));
            parts.push(named(name, drawn.len(), &transform));
        }
        drawn.extend(node.mesh.map(|mesh: Whole| Drawn {
            mesh,
            node: Some(node),
            index: Some(index.index()),
            transform,
        }));
        waiting.extend(node.children.iter().rev().map(|&child: &Whole| (child, transform, depth + 1)));
    }
    parts.retain(|part: &NamedPart| !part.pieces.is_empty());

    // A mesh's name stands for its first use, unless a node has that name.
    let mut taken: BTreeSet<String> = parts.iter().map(|part: &NamedPart| part.name.clone()).collect();
    for (piece, each) in drawn.iter().enumerate() {
        let mesh: &Mesh = each.mesh.of(&root.meshes, "mesh")?;
        let name: Option<&String> =
            mesh.name.as_ref().filter(|&name| !taken.contains(name) && taken.insert(name.clone()));
        parts.extend(name.map(|name: &String| named(name, piece, &each.transform)));
    }
    Ok((drawn, parts))
}

fn named(name: &str, piece: usize, transform: &DMat4) -> NamedPart {
    let origin: Option<Vec3> = Some(transform.w_axis.truncate().as_vec3());
    NamedPart { name: name.to_owned(), pieces: piece as u32..piece as u32 + 1, origin }
}

/// The nodes of the default scene, or else of the first, or else all that have no parent.
fn top(root: &Root) -> Result<Vec<Whole>, String> {
    match root.scenes.is_empty() || root.nodes.is_empty() {
        true => Ok(parentless(root)),
        false => Ok(root.scene.of(&root.scenes, "scene")?.nodes.clone()),
    }
}

fn parentless(root: &Root) -> Vec<Whole> {
    let children: BTreeSet<&Whole> = root.nodes.iter().flat_map(|node: &Node| &node.children).collect();
    (0..root.nodes.len() as u64).map(Whole).filter(|node: &Whole| !children.contains(node)).collect()
}

/// Where every node is, in the scene or out of it, as a joint may be. One in a cycle is nowhere.
pub(super) fn global_transforms(root: &Root) -> Vec<Option<DMat4>> {
    let mut transforms: Vec<Option<DMat4>> = vec![None; root.nodes.len()];
    let mut waiting: Vec<(Whole, DMat4)> = parentless(root).into_iter().map(|node| (node, DMat4::IDENTITY)).collect();
    while let Some((index, parent)) = waiting.pop() {
        if let Some(slot @ None) = transforms.get_mut(index.index()) {
            let node: &Node = &root.nodes[index.index()];
            let own: DMat4 = *slot.insert(parent * local_transform(node));
            waiting.extend(node.children.iter().map(|&child: &Whole| (child, own)));
        }
    }
    transforms
}

fn local_transform(node: &Node) -> DMat4 {
    match &node.matrix {
        Some(matrix) => Mat4::from_cols_array(matrix).as_dmat4(),
        None => {
            let (scale, rotation, translation) = parts_of(node);
            compose(scale, rotation.into(), translation)
        }
    }
}

/// The scale, rotation and translation of a node that has no matrix.
pub(super) fn parts_of(node: &Node) -> (Vec3, Quat, Vec3) {
    (node.scale.map_or(Vec3::ONE, Vec3::from), Quat::from_array(node.rotation), node.translation.into())
}

/// A rotation of no length counts as none.
pub(super) fn compose(scale: Vec3, rotation: Vec4, translation: Vec3) -> DMat4 {
    let rotation: DQuat = rotation.as_dvec4().try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DMat4::from_scale_rotation_translation(scale.as_dvec3(), rotation, translation.as_dvec3())
}

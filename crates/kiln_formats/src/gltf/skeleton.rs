//! The joints of a glTF file's skins as one skeleton, and their weights as attributes.

use std::collections::{BTreeMap, BTreeSet};

use bevy_math::Mat4;
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::geometry::{Joint, Rig, Skeleton};
use kiln_core::mesh::{Attribute, Domain, PolyMesh};
use smallvec::SmallVec;

use super::buffers::Buffers;
use super::nodes;
use super::nodes::Drawn;
use super::pose::Pose;
use super::schema::{Node, Root, Whole};
use crate::import::Import;

const MOST_JOINTS: u64 = 4096;

/// A mesh may have this many weights for each vertex that the limits allow.
const WEIGHTS: u64 = 16;

/// The joints that move a vertex, with their weights.
pub(super) type Influences = SmallVec<[(u32, f32); 4]>;

/// The nodes that are joints of a drawn skin, and those above them.
pub(super) struct Joints<'a> {
    root: &'a Root,
    parents: Vec<Option<usize>>,
    /// Those nodes, each after its parent.
    nodes: Vec<usize>,
    /// For each node of the file, its place in that list.
    pub numbers: Vec<Option<u32>>,
}

impl<'a> Joints<'a> {
    /// `None` if nothing that is drawn has a skin.
    pub fn gather(root: &'a Root, drawn: &[Drawn<'_>]) -> Option<Self> {
        let skins: BTreeSet<Whole> = drawn.iter().filter_map(|own: &Drawn| own.node?.skin).collect();
        let mut parents: Vec<Option<usize>> = vec![None; root.nodes.len()];
        for (parent, node) in root.nodes.iter().enumerate().filter(|_| !skins.is_empty()) {
            node.children
                .iter()
                .for_each(|child: &Whole| _ = parents.get_mut(child.index()).map(|own| *own = Some(parent)));
        }
        let (mut nodes, mut numbers) = (Vec::new(), vec![None; root.nodes.len()]);
        let mut is_seen: Vec<bool> = vec![false; root.nodes.len()];
        for joint in skins.iter().filter_map(|skin: &Whole| root.skins.get(skin.index())).flat_map(|skin| &skin.joints)
        {
            let line =
                std::iter::successors(Some(joint.index()).filter(|&own| own < parents.len()), |&own| parents[own]);
            let new: Vec<usize> = line.take_while(|&own: &usize| !std::mem::replace(&mut is_seen[own], true)).collect();
            for node in new.into_iter().rev() {
                numbers[node] = Some(nodes.len() as u32);
                nodes.push(node);
            }
        }
        (!nodes.is_empty()).then_some(Self { root, parents, nodes, numbers })
    }

    /// The joint that a mesh with no skin hangs from, as a sword does from a hand.
    pub fn holder(&self, drawn: &Drawn<'_>) -> Option<u32> {
        let line = std::iter::successors(drawn.index, |&own: &usize| self.parents[own]);
        line.take(MOST_JOINTS as usize).find_map(|node: usize| self.numbers[node])
    }

    pub fn influences(&self, drawn: &Drawn<'_>, holder: Option<u32>, pose: &Pose<'_>, at: usize) -> Influences {
        let skin = drawn.node.and_then(|node| self.root.skins.get(node.skin?.index()));
        let Some(skin) = skin.filter(|_| !pose.arrays.influences.is_empty()) else {
            return holder.map(|joint: u32| (joint, 1.0)).into_iter().collect();
        };
        let sets = pose.arrays.influences.iter().map(|set| set.each_ref().map(|own| own.vector(at).to_array()));
        let pairs = sets.flat_map(|[joints, weights]| joints.into_iter().zip(weights));
        let number = |joint: f32| *self.numbers.get(skin.joints.get(joint as usize)?.index())?;
        pairs
            .filter(|&(_, weight)| weight > 0.0 && weight.is_finite())
            .filter_map(|(joint, weight)| Some((number(joint)?, weight)))
            .collect()
    }

    /// Gives a mesh the weights. `sources` has, for each of its corners, its vertex among the `influences`.
    ///
    /// A mesh is still of use without them, so passing a limit is only a warning.
    pub fn rig(
        &self,
        mesh: &mut PolyMesh,
        (sources, influences): (&[f32], &[Influences]),
        buffers: &Buffers<'_>,
        import: &mut Import<'_>,
    ) -> Option<Rig> {
        let (topology, of_corner) = (mesh.topology(), |corner: usize| &influences[sources[corner] as usize]);
        // Welding may have joined vertices that part again when they move, as lips do.
        let firsts: Vec<u32> = topology.first_corners();
        let is_split: bool =
            (0..sources.len()).any(|at| of_corner(at) != of_corner(firsts[topology.vertex(at)] as usize));
        let (domain, corners): (Domain, Vec<u32>) =
            if is_split { (Domain::Corner, (0..sources.len() as u32).collect()) } else { (Domain::Vertex, firsts) };
        let used: BTreeSet<u32> = influences.iter().flatten().map(|&(joint, _)| joint).collect();
        Limits::check("joints", self.nodes.len() as u64, MOST_JOINTS)
            .and_then(|()| {
                Limits::check(
                    "weights",
                    (used.len() * corners.len()) as u64,
                    import.limits.vertices.saturating_mul(WEIGHTS),
                )
            })
            .map_err(|error: NodeError| import.warn(format_args!("the skeleton is left out: {error}")))
            .ok()?;

        let mut weights: BTreeMap<u32, Vec<f32>> =
            used.into_iter().map(|own| (own, vec![0.0; corners.len()])).collect();
        for (element, own) in corners.iter().map(|&corner: &u32| of_corner(corner as usize)).enumerate() {
            let total: f32 = own.iter().map(|&(_, weight)| weight).sum();
            own.iter().for_each(|(joint, weight)| _ = weights.get_mut(joint).map(|all| all[element] += weight / total));
        }
        let joints: Vec<Joint> = self.joints();
        for (joint, values) in weights {
            mesh.set_attribute(&joints[joint as usize].attribute, Attribute::new(domain, values));
        }
        Some(Rig::new(Skeleton { joints, clips: super::clips::read(&self.numbers, buffers, import) }))
    }

    fn joints(&self) -> Vec<Joint> {
        let mut taken: BTreeSet<String> = BTreeSet::new();
        let joint = |(number, &index): (usize, &usize)| {
            let node: &Node = &self.root.nodes[index];
            // Bevy's loader names them so, and its clips find their joints by name.
            let name: String = node.name.clone().unwrap_or_else(|| format!("GltfNode{index}"));
            let mut attribute: String =
                format!("joint_{}", name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"));
            while !taken.insert(attribute.clone()) {
                attribute += &format!("_{number}");
            }
            let (scale, rotation, translation) = match node.matrix {
                Some(matrix) => Mat4::from_cols_array(&matrix).to_scale_rotation_translation(),
                None => nodes::parts_of(node),
            };
            let parent: Option<u32> =
                self.parents[index].and_then(|own| self.numbers[own]).filter(|&own| own < number as u32);
            Joint { name, attribute, parent, translation, rotation: math::unit_quaternion(rotation.into()), scale }
        };
        self.nodes.iter().enumerate().map(joint).collect()
    }
}

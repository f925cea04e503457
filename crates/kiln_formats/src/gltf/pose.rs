//! Where a glTF mesh is at rest: under its morph weights, and then its joints, its instances or its node.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use bevy_math::{DMat3, DMat4, Vec3, Vec4, Vec4Swizzles};

use super::accessor::Array;
use super::arrays::Arrays;
use super::buffers::Buffers;
use super::nodes;
use super::nodes::Drawn;
use super::schema::{Primitive, Skin, Whole};

/// Joints this near their bind pose leave a mesh exactly as it is.
const AT_REST: f64 = 1e-5;

/// The matrix of each joint of each skin that has been needed.
#[derive(Default)]
pub(super) struct Skins {
    nodes: OnceCell<Vec<Option<DMat4>>>,
    joints: BTreeMap<Whole, Rc<[DMat4]>>,
}

impl Skins {
    /// No matrices, if the skin is in its bind pose.
    pub fn joints(&mut self, index: Whole, buffers: &Buffers<'_>) -> Result<Rc<[DMat4]>, String> {
        if let Some(known) = self.joints.get(&index) {
            return Ok(known.clone());
        }
        let skin: &Skin = index.of(&buffers.root.skins, "skin")?;
        let nodes: &[Option<DMat4>] = self.nodes.get_or_init(|| nodes::global_transforms(buffers.root));
        let open = |own: Whole| Array::open(buffers, own, 16..=16)?.covering(skin.joints.len(), own);
        let unbind: Option<Array> = skin.inverse_bind_matrices.map(open).transpose()?;
        let matrix = |(at, joint): (usize, &Whole)| {
            let place: DMat4 = joint.of(nodes, "node")?.ok_or_else(|| format!("node {joint} is in a cycle"))?;
            Ok(unbind.as_ref().map_or(place, |unbind: &Array| place * unbind.matrix(at).as_dmat4()))
        };
        let mut joints: Vec<DMat4> = skin.joints.iter().enumerate().map(matrix).collect::<Result<_, String>>()?;
        if joints.iter().all(|joint: &DMat4| joint.abs_diff_eq(DMat4::IDENTITY, AT_REST)) {
            joints.clear();
        }
        Ok(self.joints.entry(index).or_insert(joints.into()).clone())
    }
}

/// The transform of each copy of a mesh. Only its joints move a skinned one, and not its node.
pub(super) fn copies(drawn: &Drawn<'_>, buffers: &Buffers<'_>) -> Result<Vec<DMat4>, String> {
    let Some(instancing) = drawn.node.and_then(|node| node.extensions.instancing.as_ref()) else {
        return Ok(vec![if drawn.node.is_some_and(|node| node.skin.is_some()) {
            DMat4::IDENTITY
        } else {
            drawn.transform
        }]);
    };
    let count: usize = drawn.copies(buffers.root)? as usize;
    let open = |name: &str, width: usize| {
        let covering = |&index: &Whole| Array::open(buffers, index, width..=width)?.covering(count, index);
        instancing.attributes.get(name).map(covering).transpose()
    };
    let (scales, rotations, translations) = (open("SCALE", 3)?, open("ROTATION", 4)?, open("TRANSLATION", 3)?);
    let transform = |at: usize| {
        let read = |array: &Option<Array>, default: Vec4| array.as_ref().map_or(default, |array| array.vector(at));
        let (scale, translation) = (read(&scales, Vec4::ONE).xyz(), read(&translations, Vec4::ZERO).xyz());
        drawn.transform * nodes::compose(scale, read(&rotations, Vec4::W), translation)
    };
    Ok((0..count).map(transform).collect())
}

/// One copy of one primitive.
pub(super) struct Pose<'a> {
    pub arrays: &'a Arrays<'a>,
    pub transform: DMat4,
    pub joints: &'a [DMat4],
    pub morphs: &'a Morphs<'a>,
}

/// The weighted offsets of the positions, and those of the normals.
pub(super) struct Morphs<'a>([Vec<(f32, Array<'a>)>; 2]);

impl<'a> Morphs<'a> {
    pub fn open(
        drawn: &Drawn<'_>,
        primitive: &Primitive,
        vertices: usize,
        buffers: &'a Buffers<'_>,
    ) -> Result<Self, String> {
        let offsets = |name: &str| {
            let target = |(target, weight): (usize, f32)| Some((weight, *primitive.targets.get(target)?.get(name)?));
            let open = |(weight, index)| Ok((weight, Array::open(buffers, index, 3..=3)?.covering(vertices, index)?));
            drawn
                .weights(buffers.root)
                .iter()
                .copied()
                .enumerate()
                .filter(|&(_, weight)| weight != 0.0)
                .filter_map(target)
                .map(open)
                .collect::<Result<Vec<(f32, Array)>, String>>()
        };
        Ok(Self([offsets("POSITION")?, offsets("NORMAL")?]))
    }
}

fn morphed(base: &Array<'_>, offsets: &[(f32, Array<'_>)], at: usize) -> Vec3 {
    offsets.iter().fold(base.vector(at), |sum: Vec4, (weight, offset)| sum + *weight * offset.vector(at)).xyz()
}

impl Pose<'_> {
    /// What moves a vertex. A joint that does not exist has no weight.
    fn matrix(&self, at: usize) -> DMat4 {
        let (mut sum, mut total) = (DMat4::ZERO, 0.0);
        for [joints, weights] in self.arrays.influences.iter().filter(|_| !self.joints.is_empty()) {
            for (joint, weight) in
                joints.vector(at).to_array().into_iter().zip(weights.vector(at).as_dvec4().to_array())
            {
                if let Some(&matrix) = self.joints.get(joint as usize).filter(|_| weight > 0.0) {
                    (sum, total) = (sum + matrix * weight, total + weight);
                }
            }
        }
        if total > 0.0 { self.transform * (sum / total) } else { self.transform }
    }

    pub fn position(&self, at: usize) -> Vec3 {
        let rest: Vec3 = morphed(&self.arrays.positions, &self.morphs.0[0], at);
        self.matrix(at).transform_point3(rest.as_dvec3()).as_vec3()
    }

    /// Zero if the primitive has none.
    pub fn normal(&self, at: usize) -> Vec3 {
        let Some(normals) = &self.arrays.normals else { return Vec3::ZERO };
        // The inverse transpose times the determinant, which exists even for a matrix that flattens.
        let matrix @ DMat3 { x_axis, y_axis, z_axis } = DMat3::from_mat4(self.matrix(at));
        let cofactors = DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis));
        let rest: Vec3 = morphed(normals, &self.morphs.0[1], at) * if matrix.determinant() < 0.0 { -1.0 } else { 1.0 };
        (cofactors * rest.as_dvec3()).normalize_or_zero().as_vec3()
    }

    pub fn is_mirrored(&self, at: usize) -> bool {
        DMat3::from_mat4(self.matrix(at)).determinant() < 0.0
    }
}

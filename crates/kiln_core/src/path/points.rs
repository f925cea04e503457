//! Points: places for copies.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bevy_math::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

use super::Path;
use super::stations::Station;
use crate::base::random::as_id;
use crate::base::{math, shared};
use crate::mesh::{Attribute, Attributes, Domain, PolyMesh};
use crate::varying::Copies;

/// Ids are kept apart until half of all that there are have been taken.
const MOST_IDS: usize = 1 << 23;

/// Places for copies, each with a direction. They are not drawn. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Points {
    /// Where each is, and how it is turned. On a path, X goes along it.
    #[serde(with = "shared")]
    pub transforms: Arc<[Affine3A]>,
    /// Named values for each.
    pub attributes: Attributes,
}

impl Points {
    /// Points with no attributes.
    #[doc(hidden)]
    pub fn new(transforms: Vec<Affine3A>) -> Self {
        Self { transforms: transforms.into(), attributes: Attributes::default() }
    }

    /// Stores an attribute on [`Domain::Point`], with a value for each point.
    pub fn set_attribute(&mut self, name: &str, attribute: Attribute) {
        self.attributes.set(name, attribute);
    }

    #[doc(hidden)]
    pub fn len(&self) -> usize {
        self.transforms.len()
    }

    #[doc(hidden)]
    pub fn elements(&self) -> Copies<'_> {
        Copies { transforms: &self.transforms, attributes: &self.attributes }
    }

    #[doc(hidden)]
    pub fn join<'a>(sets: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let runs = Vec::from_iter(sets.clone().filter(|own| own.len() > 0).map(|own| (&own.attributes, own.len())));
        Self {
            transforms: sets.flat_map(|own| own.transforms.iter().copied()).collect(),
            attributes: Attributes::of_joined_points(&runs),
        }
    }

    /// Like [`join`](Self::join), but a point gets a new `id` if an earlier set has its own.
    #[doc(hidden)]
    pub fn join_apart<'a>(sets: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let (mut all, sets) = (Self::join(sets.clone()), Vec::from_iter(sets.filter(|own| own.len() > 0)));
        if sets.len() < 2 || all.attributes.values::<f32>("id").is_none() {
            return all;
        }
        let (mut ids, mut taken): (Vec<f32>, HashSet<u32>) = (Vec::with_capacity(all.len()), HashSet::new());
        let mut attempts: HashMap<u32, u64> = HashMap::new();
        for set in sets {
            let given: Option<&[f32]> = set.attributes.values("id");
            for mut id in (0..set.len()).map(|index: usize| given.map_or(index as f32, |own| own[index])) {
                let first: u32 = id.to_bits();
                while taken.len() < MOST_IDS && taken.contains(&id.to_bits()) {
                    id = new_id(*attempts.entry(first).and_modify(|own| *own += 1).or_default(), first.into());
                }
                ids.push(id);
            }
            taken.extend(ids[ids.len() - set.len()..].iter().map(|id: &f32| id.to_bits()));
        }
        all.set_attribute("id", Attribute::new(Domain::Point, ids));
        all
    }

    /// The points of each path that they came from, without the attributes that tell of their place on it.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Self> {
        let (along, mut bare): (Option<&[f32]>, Self) = (self.attributes.values("along"), self.clone());
        bare.attributes.retain(|name: &str| !["id", "along", "length", "tangent", "end", "corner"].contains(&name));
        let goes_on = |&from: &usize, &to: &usize| along.is_none_or(|own: &[f32]| own[to] >= own[from]);
        Vec::from_iter(0..self.len()).chunk_by(goes_on).map(|row: &[usize]| bare.picked(row)).collect()
    }

    #[doc(hidden)]
    pub fn transformed(&self, map: &Affine3A) -> Self {
        Self { transforms: math::all_moved(&self.transforms, map), ..self.clone() }
    }

    /// Some of the points.
    #[doc(hidden)]
    pub fn picked(&self, indices: &[usize]) -> Self {
        Self {
            transforms: indices.iter().map(|&index: &usize| self.transforms[index]).collect(),
            attributes: self
                .attributes
                .map(|own| own.picked(Domain::Point, indices.len(), |at: usize| Some(indices[at]))),
        }
    }

    /// The selected vertices of a mesh, with its attributes. If they are `aligned`, each has its Y along the normal.
    pub(crate) fn of_vertices(mesh: &PolyMesh, is_aligned: bool) -> Self {
        let normals: Vec<Vec3> = if is_aligned { mesh.vertex_normals() } else { vec![Vec3::Y; mesh.positions().len()] };
        let place = |(&position, normal): (&Vec3, Vec3)| {
            Affine3A::from_rotation_translation(math::standing_on(normal), position)
        };
        let mut attributes: Attributes = mesh.attributes().map(|own: &Attribute| mesh.convert(own, Domain::Vertex));
        attributes.retain(|name: &str| crate::mesh::ChannelKind::of(name).is_none());
        let all = Self { transforms: mesh.positions().iter().zip(normals).map(place).collect(), attributes };
        all.picked(&Vec::from_iter((0..all.len()).filter(|&vertex| mesh.selection().has_vertex(vertex))))
    }

    /// The points that a path runs through, with `along`, `length`, `tangent` and its attributes.
    #[doc(hidden)]
    pub fn of_knots(path: &Path) -> Self {
        Self::at_stations(path, &Vec::from_iter((0..path.knots.len()).map(|knot: usize| path.knot_station(knot))))
    }

    /// The start of each path, which stands for it where an expression has one value for a whole path.
    #[doc(hidden)]
    pub fn of_starts(paths: &[Path]) -> Self {
        Self::join(
            Vec::from_iter(paths.iter().map(|path: &Path| Self::at_stations(path, &[path.knot_station(0)]))).iter(),
        )
    }

    fn at_stations(path: &Path, stations: &[Station]) -> Self {
        let transforms = stations.iter().map(|own: &Station| Affine3A::from_translation(own.position));
        Self { transforms: transforms.collect(), attributes: path.attributes_at(stations) }
    }
}

/// An id that follows from two numbers.
pub fn new_id(number: u64, parent: u64) -> f32 {
    as_id(xxhash_rust::xxh3::xxh3_64_with_seed(&number.to_le_bytes(), parent))
}

//! Taking a geometry apart, for a loop to work on one piece at a time.

use bevy_math::{Affine3A, Vec3};
use bevy_reflect::Reflect;

use super::{Geometry, Instances, Role};
use crate::base::{Limits, NodeError};
use crate::mesh::{Attribute, Domain, PolyMesh, Selection};
use crate::path::Points;

/// What a loop goes over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_kiln::geometry::pieces"]
pub enum Piece {
    /// Each connected part that has a selected face.
    #[default]
    Part,
    /// Each selected face, cut loose.
    Face,
    /// Each point; or else each copy; or else each selected vertex. The body builds around the origin, and its result is
    /// put in the point's place.
    Point,
    /// Each path.
    Path,
}

/// The pieces of a geometry.
pub struct Pieces<'a> {
    whole: &'a Geometry,
    piece: Piece,
    /// The faces of each piece, if pieces have any.
    faces: Vec<Vec<u32>>,
    /// Otherwise, where each stands, and the set of copies that it is one of, if any.
    points: Points,
    sets: Vec<usize>,
    /// The points of each variant, if points share their results.
    variants: Option<Vec<Points>>,
    /// All that is in no piece.
    pub rest: Geometry,
}

impl<'a> Pieces<'a> {
    /// With some `variants`, points are dealt out among that many pieces.
    pub fn new(whole: &'a Geometry, piece: Piece, variants: u32) -> Self {
        let (mesh, rest, points): (&PolyMesh, Geometry, Points) = (&whole.mesh, whole.clone(), Points::default());
        let mut pieces = Self { whole, piece, faces: Vec::new(), points, sets: Vec::new(), variants: None, rest };
        match piece {
            Piece::Part => pieces.take_faces(mesh.faces_by_part()),
            Piece::Face => pieces.take_faces((0..mesh.topology().face_count() as u32).map(|face| vec![face]).collect()),
            Piece::Path => pieces.points = Points::of_starts(&std::mem::take(&mut pieces.rest.paths)),
            Piece::Point => pieces.take_points(variants as usize),
        }
        pieces
    }

    fn take_faces(&mut self, groups: Vec<Vec<u32>>) {
        let mesh: &PolyMesh = &self.whole.mesh;
        let is_selected = |faces: &Vec<u32>| faces.iter().any(|&face: &u32| mesh.selection().has_face(face as usize));
        let others: Vec<Vec<u32>>;
        (self.faces, others) = groups.into_iter().partition(is_selected);
        if !self.faces.is_empty() {
            self.rest.mesh = mesh.extract(&others.concat());
        }
    }

    fn take_points(&mut self, variants: usize) {
        if self.whole.points.len() > 0 {
            self.points = std::mem::take(&mut self.rest.points);
        } else if self.whole.instances.is_empty() {
            self.points = Points::of_vertices(&std::mem::take(&mut self.rest.mesh), false);
        } else {
            let as_points = |Instances { transforms, attributes, .. }| Points { transforms, attributes };
            let sets: Vec<Points> = self.rest.instances.drain(..).map(as_points).collect();
            self.sets = sets.iter().enumerate().flat_map(|(set, own)| std::iter::repeat_n(set, own.len())).collect();
            self.points = Points::join(sets.iter());
        }
        if variants > 0 {
            let kinds: Vec<usize> = self.points.kinds(&(-1.0).into(), variants, 0);
            let mut order: Vec<usize> = (0..kinds.len()).collect();
            let variant = |&point: &usize| (self.sets.get(point).copied(), kinds[point]);
            order.sort_by_key(variant);
            let groups: Vec<&[usize]> = order.chunk_by(|a, b| variant(a) == variant(b)).collect();
            self.variants = Some(groups.iter().map(|group| self.points.picked(group)).collect());
            // A variant stands at the origin, and is known by its number alone.
            let ids: Vec<f32> = groups.iter().map(|group| kinds[group[0]] as f32).collect();
            self.sets = groups.iter().filter_map(|group| variant(&group[0]).0).collect();
            self.points = Points::new(vec![Affine3A::IDENTITY; ids.len()]);
            self.points.set_attribute("id", Attribute::new(Domain::Point, ids));
        }
    }

    pub fn len(&self) -> usize {
        self.faces.len() + self.points.len()
    }

    pub fn get(&self, index: usize) -> Geometry {
        match self.piece {
            Piece::Path => self.whole.paths[index].clone().into(),
            Piece::Point => {
                self.sets.get(index).map(|&set| (*self.whole.instances[set].geometry).clone()).unwrap_or_default()
            }
            Piece::Part | Piece::Face => {
                let mut mesh: PolyMesh = self.whole.mesh.extract(&self.faces[index]);
                mesh.set_selection(Selection::ALL);
                Geometry {
                    mesh,
                    materials: self.whole.materials.clone(),
                    rig: self.whole.rig.clone(),
                    ..Geometry::default()
                }
            }
        }
    }

    /// What was made of a piece, in that piece's place. A path that is made at a point takes the point's attributes.
    pub fn put_back(&self, index: usize, result: Geometry, limits: &Limits) -> Result<Geometry, NodeError> {
        if let Some(points) = self.variants.as_ref().map(|variants: &Vec<Points>| &variants[index]) {
            let mut copies = Geometry::default();
            return copies.place(points, &[&result], &vec![0; points.len()], Role::Placed, limits).map(|()| copies);
        } else if self.piece != Piece::Point {
            return Ok(result);
        }
        let mut placed: Geometry = result.transformed(&self.points.transforms[index], limits)?;
        placed.paths.iter_mut().for_each(|path| path.inherit(&self.points.attributes, index));
        Ok(placed)
    }

    /// A number that stays with a piece while others come and go, if it has one.
    pub fn id(&self, index: usize) -> Option<f32> {
        self.points.attributes.values("id").map(|ids: &[f32]| ids[index])
    }

    /// What is known of a point, or of the start of a path, by name. It is `None` for a piece that has faces.
    pub fn facts(&self, index: usize) -> Option<Vec<(String, Vec<f32>)>> {
        let place: &Affine3A = self.points.transforms.get(index)?;
        let (center, normal) = (Vec3::from(place.translation), Vec3::from(place.y_axis).normalize_or_zero());
        let stored =
            self.points.attributes.iter().map(|(name, own)| (name, own.at(index).as_ref()[..own.width()].to_vec()));
        let own = [("center", center), ("normal", normal)].map(|(name, value)| (name, value.to_array().to_vec()));
        Some(stored.chain(own).map(|(name, value)| (name.to_owned(), value)).collect())
    }
}

/// What is known of a mesh as a whole, by name: its size, and the mean of each attribute.
pub fn facts_of(mesh: &PolyMesh) -> Vec<(String, Vec<f32>)> {
    let ((low, high), faces) = (mesh.bounds().unwrap_or_default(), 0..mesh.topology().face_count());
    let center: Vec3 = if faces.len() == 1 { mesh.face_center(0) } else { low.midpoint(high) };
    let normal: Vec3 = faces.map(|face: usize| mesh.face_normal(face) * mesh.face_area(face)).sum();
    let own = [("center", center), ("size", high - low), ("normal", normal.normalize_or_zero())];
    let own = own
        .map(|(name, value)| (name, value.to_array().to_vec()))
        .into_iter()
        .chain([("area", vec![mesh.area() as f32])]);
    let means = mesh.attributes().iter().map(|(name, all): (&str, &Attribute)| {
        let mean: Attribute =
            all.blended(Domain::Point, 1, |_| (0..all.len()).map(|each| (each, 1.0 / all.len() as f32)));
        (name, mean.numbers().to_vec())
    });
    own.chain(means).map(|(name, value)| (name.to_owned(), value)).collect()
}

//! Taking a geometry apart, for a loop to work on one piece at a time.

use bevy::math::{Affine3A, Vec3};
use bevy::reflect::Reflect;

use super::Geometry;
use crate::mesh::{Attribute, Attributes, Domain, PolyMesh, Selection};

/// What a loop goes over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Piece {
    /// Each connected part that has a selected face.
    #[default]
    Part,
    /// Each selected face, cut loose.
    Face,
    /// Each point or copy, or on a mesh that has neither, each selected vertex. The body builds around the origin, and
    /// its result is put in the point's place.
    Point,
}

/// The pieces of a geometry.
pub(crate) struct Pieces<'a> {
    whole: &'a Geometry,
    /// The faces of each piece, if pieces have any.
    faces: Vec<Vec<u32>>,
    /// Otherwise, where each stands, and the set of copies that it is one of.
    places: Vec<(Affine3A, Option<usize>)>,
    attributes: Attributes,
    /// All that is in no piece.
    pub rest: Geometry,
}

impl<'a> Pieces<'a> {
    pub fn new(whole: &'a Geometry, piece: Piece) -> Self {
        let mesh: &PolyMesh = &whole.mesh;
        let mut pieces = Self {
            whole,
            faces: Vec::new(),
            places: Vec::new(),
            attributes: Attributes::default(),
            rest: whole.clone(),
        };
        match piece {
            Piece::Part => pieces.take_faces(mesh.faces_by_part()),
            Piece::Face => {
                pieces.take_faces((0..mesh.topology().face_count() as u32).map(|face: u32| vec![face]).collect())
            }
            Piece::Point if whole.instances.is_empty() => pieces.take_vertices(),
            Piece::Point => pieces.take_copies(),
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

    fn take_vertices(&mut self) {
        let mesh: &PolyMesh = &self.whole.mesh;
        let vertices: Vec<usize> =
            (0..mesh.positions().len()).filter(|&own| mesh.selection().has_vertex(own)).collect();
        let pick = |all: &Attribute| all.picked(Domain::Point, vertices.len(), |index: usize| Some(vertices[index]));
        self.places =
            vertices.iter().map(|&own: &usize| (Affine3A::from_translation(mesh.positions()[own]), None)).collect();
        self.attributes = mesh.attributes().map(|own: &Attribute| pick(&mesh.convert(own, Domain::Vertex)));
        self.attributes.set("normal", pick(&Attribute::new(Domain::Vertex, mesh.vertex_normals())));
        self.rest.mesh = PolyMesh::default();
    }

    fn take_copies(&mut self) {
        let sets = self.whole.instances.iter();
        self.places = sets
            .clone()
            .enumerate()
            .flat_map(|(set, each)| each.transforms.iter().map(move |&own| (own, Some(set))))
            .collect();
        self.attributes =
            Attributes::of_joined_points(&Vec::from_iter(sets.map(|each| (&each.attributes, each.transforms.len()))));
        self.rest.instances.clear();
    }

    pub fn len(&self) -> usize {
        self.faces.len() + self.places.len()
    }

    /// A piece, and where the result for it goes.
    pub fn get(&self, index: usize) -> (Geometry, Affine3A) {
        if let Some(&(place, set)) = self.places.get(index) {
            return (set.map(|set: usize| (*self.whole.instances[set].geometry).clone()).unwrap_or_default(), place);
        }
        let mut mesh: PolyMesh = self.whole.mesh.extract(&self.faces[index]);
        mesh.set_selection(Selection::ALL);
        (Geometry { mesh, materials: self.whole.materials.clone(), ..Geometry::default() }, Affine3A::IDENTITY)
    }

    /// A number that stays with a piece while others come and go, if it has one.
    pub fn id(&self, index: usize) -> Option<f32> {
        self.attributes.values("id").map(|ids: &[f32]| ids[index])
    }

    /// What is known of a point, by name. It is `None` for a piece that has faces.
    pub fn facts(&self, index: usize) -> Option<Vec<(String, Vec<f32>)>> {
        let (place, _) = self.places.get(index)?;
        let (center, normal) = (Vec3::from(place.translation), Vec3::from(place.y_axis).normalize_or_zero());
        let stored = self.attributes.iter().map(|(name, own)| (name, own.at(index).as_ref()[..own.width()].to_vec()));
        let own = [("center", center), ("normal", normal)].map(|(name, value)| (name, value.to_array().to_vec()));
        Some(stored.chain(own).map(|(name, value)| (name.to_owned(), value)).collect())
    }
}

/// What is known of a mesh as a whole, by name: its size, and the mean of each attribute.
pub(crate) fn facts_of(mesh: &PolyMesh) -> Vec<(String, Vec<f32>)> {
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

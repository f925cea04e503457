//! The elements of a geometry as rows, with a column for each of their attributes.

use bevy::math::{Vec3, Vec4};
use kiln_core::mesh::{Attribute, Attributes, Domain, PolyMesh};

use crate::Geometry;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Elements {
    #[default]
    Vertices,
    Edges,
    Faces,
    Corners,
    Points,
    Copies,
    /// The points that paths go through.
    Paths,
}

impl Elements {
    pub const ALL: [Self; 7] =
        [Self::Vertices, Self::Edges, Self::Faces, Self::Corners, Self::Points, Self::Copies, Self::Paths];

    pub fn count(self, geometry: &Geometry) -> usize {
        let topology = geometry.mesh.topology();
        match self {
            Self::Vertices => topology.vertex_count(),
            Self::Edges => topology.edges().count(),
            Self::Faces => topology.face_count(),
            Self::Corners => topology.corner_count(),
            Self::Points => geometry.points.transforms.len(),
            Self::Copies => geometry.instances.iter().map(|own| own.transforms.len()).sum(),
            Self::Paths => geometry.paths.iter().map(|own| own.points().len()).sum(),
        }
    }
}

/// The columns with their headings. One that expressions can read is headed by its name there.
#[derive(Default)]
pub(super) struct Table {
    pub rows: usize,
    pub columns: Vec<(String, Attribute)>,
}

impl Table {
    pub fn new(geometry: &Geometry, elements: Elements) -> Self {
        let mut table = Self { rows: elements.count(geometry), columns: Vec::new() };
        let (mesh, topology): (&PolyMesh, _) = (&geometry.mesh, geometry.mesh.topology());
        match elements {
            Elements::Vertices => {
                let normals = mesh.vertex_normals();
                table.vectors("@position", |row| mesh.positions()[row]).vectors("@normal", |row| normals[row]);
                table.numbers("@weight", |row| mesh.selection().weight(row)).stored(
                    mesh.attributes(),
                    Domain::Vertex,
                    |row| row,
                );
            }
            Elements::Edges => {
                let edges: Vec<usize> = topology.edges().collect();
                let ends = |row: usize| [edges[row], topology.next(edges[row])].map(|own| mesh.corner_position(own));
                table.vectors("@position", |row| ends(row)[0].midpoint(ends(row)[1]));
                table.numbers("@length", |row| ends(row)[0].distance(ends(row)[1]));
                table.stored(mesh.attributes(), Domain::Edge, |row| edges[row]);
            }
            Elements::Faces => {
                table.vectors("@position", |row| mesh.face_center(row)).vectors("@normal", |row| mesh.face_normal(row));
                table
                    .numbers("@area", |row| mesh.face_area(row))
                    .numbers("selected", |row| mesh.selection().has_face(row).into());
                table.numbers("material", |row| mesh.material_slots()[row] as f32).stored(
                    mesh.attributes(),
                    Domain::Face,
                    |row| row,
                );
            }
            Elements::Corners => {
                table
                    .numbers("face", |row| topology.face(row) as f32)
                    .numbers("vertex", |row| topology.vertex(row) as f32);
                table.stored(mesh.attributes(), Domain::Corner, |row| row);
            }
            Elements::Points => {
                table.vectors("@position", |row| geometry.points.transforms[row].translation.into());
                table.stored(&geometry.points.attributes, Domain::Point, |row| row);
            }
            Elements::Copies => {
                let sets = geometry.instances.iter().map(|own| (&own.attributes, own.transforms.len()));
                table.sets(
                    "set",
                    sets,
                    geometry.instances.iter().flat_map(|own| &*own.transforms).map(|own| own.translation.into()),
                );
            }
            Elements::Paths => {
                let sets = geometry.paths.iter().map(|own| (own.attributes(), own.points().len()));
                table.sets("path", sets, geometry.paths.iter().flat_map(|own| own.points()));
            }
        }
        table
    }

    /// The numbers in a cell.
    pub fn cell(&self, row: usize, column: usize) -> Vec<f32> {
        let values: &Attribute = &self.columns[column].1;
        values.at(row).to_array()[..values.width()].to_vec()
    }

    fn add(&mut self, heading: &str, width: usize, value: impl Fn(usize) -> Vec4 + Sync) -> &mut Self {
        self.columns.push((heading.to_owned(), Attribute::from_fn(Domain::Point, width, self.rows, &value)));
        self
    }

    fn numbers(&mut self, heading: &str, value: impl Fn(usize) -> f32 + Sync) -> &mut Self {
        self.add(heading, 1, |row: usize| Vec4::splat(value(row)))
    }

    fn vectors(&mut self, heading: &str, value: impl Fn(usize) -> Vec3 + Sync) -> &mut Self {
        self.add(heading, 3, |row: usize| value(row).extend(0.0))
    }

    fn stored(&mut self, all: &Attributes, domain: Domain, element: impl Fn(usize) -> usize + Sync) {
        for (name, values) in all.iter().filter(|(_, own)| own.domain() == domain) {
            self.add(&format!("@{name}"), values.width(), |row: usize| values.at(element(row)));
        }
    }

    /// The rows of several sets of points, each with its attributes and its size.
    fn sets<'a>(
        &mut self,
        heading: &str,
        sets: impl Iterator<Item = (&'a Attributes, usize)>,
        places: impl Iterator<Item = Vec3>,
    ) {
        let (sets, places): (Vec<(&Attributes, usize)>, Vec<Vec3>) = (sets.collect(), places.collect());
        let numbers: Vec<usize> =
            sets.iter().enumerate().flat_map(|(set, own)| std::iter::repeat_n(set, own.1)).collect();
        self.numbers(heading, |row| numbers[row] as f32).vectors("@position", |row| places[row]);
        self.stored(&Attributes::of_joined_points(&sets), Domain::Point, |row| row);
    }
}

//! What `@` names stand for on a mesh.

use bevy_math::{Vec3, Vec4};

use super::{ANCHOR, Elements, indices, unknown};
use crate::base::parallel;
use crate::mesh::{Attribute, ChannelKind, Domain, PolyMesh, Topology};

/// The vertices, edges, corners or faces of a mesh.
#[derive(Clone, Copy)]
pub struct MeshElements<'a> {
    pub mesh: &'a PolyMesh,
    pub domain: Domain,
    /// Whether only what the selection affects matters.
    pub is_selective: bool,
}

impl<'a> MeshElements<'a> {
    pub fn selected(mesh: &'a PolyMesh, domain: Domain) -> Self {
        Self { mesh, domain, is_selective: true }
    }

    pub fn all(mesh: &'a PolyMesh, domain: Domain) -> Self {
        Self { mesh, domain, is_selective: false }
    }

    /// The selection's weight. A face or an edge that is not selected has its least vertex's, if that is under 1.
    pub fn weight(&self, element: usize) -> f32 {
        let (topology, selection) = (self.mesh.topology(), self.mesh.selection());
        let fringe = |vertices: &mut dyn Iterator<Item = usize>| {
            vertices.map(|own| selection.weight(own)).fold(1.0, f32::min) % 1.0
        };
        match self.domain {
            Domain::Corner => selection.weight(topology.vertex(element)),
            Domain::Edge if selection.has_edge(topology, element) => 1.0,
            Domain::Edge => fringe(&mut [topology.vertex(element), topology.target(element)].into_iter()),
            Domain::Face if selection.has_face(element) => 1.0,
            Domain::Face => fringe(&mut topology.face_vertices(element)),
            Domain::Vertex | Domain::Point => selection.weight(element),
        }
    }

    /// `new` as far as the selection says, and for the rest what the mesh has under that name.
    pub fn over_old(&self, name: &str, new: &Attribute) -> Attribute {
        if self.mesh.selection().is_all() && self.mesh.selection().own_edges().is_none() {
            return new.clone();
        }
        let old: Option<Attribute> = self.mesh.attributes().get(name).map(|own| self.mesh.convert(own, self.domain));
        let width: usize = old.as_ref().map_or(0, Attribute::width).max(new.width());
        let blank = Vec4::splat(ChannelKind::blank_of(name));
        Attribute::from_fn(self.domain, width, new.len(), &|element: usize| match self.weight(element) {
            1.0 => new.at(element),
            weight => old.as_ref().map_or(blank, |old| old.at(element)).lerp(new.at(element), weight),
        })
    }

    fn numbers(&self, value: impl Fn(usize) -> f32 + Sync) -> Attribute {
        Attribute::new(self.domain, parallel::map_plain(self.count(), 4096, value))
    }

    fn vectors(&self, value: impl Fn(usize) -> Vec3 + Sync) -> Attribute {
        Attribute::new(self.domain, parallel::map_plain(self.count(), 4096, value))
    }

    fn normals(&self) -> Attribute {
        let (mesh, topology): (&PolyMesh, &Topology) = (self.mesh, self.mesh.topology());
        match self.domain {
            Domain::Corner => Attribute::new(self.domain, mesh.corner_normals()),
            Domain::Face => self.vectors(|face: usize| mesh.face_normal(face)),
            Domain::Edge => self.vectors(|edge: usize| {
                let sides = [edge, topology.twin(edge).unwrap_or(edge)].map(|own| mesh.face_normal(topology.face(own)));
                (sides[0] + sides[1]).normalize_or_zero()
            }),
            Domain::Vertex | Domain::Point => Attribute::new(self.domain, mesh.vertex_normals()),
        }
    }

    /// That of a face, and for a vertex its share of those around it.
    fn areas(&self) -> Attribute {
        let (mesh, topology): (&PolyMesh, &Topology) = (self.mesh, self.mesh.topology());
        let faces: Vec<f32> = parallel::map_plain(topology.face_count(), 4096, |face: usize| mesh.face_area(face));
        if self.domain != Domain::Vertex {
            return mesh.convert(&Attribute::new(Domain::Face, faces), self.domain);
        }
        let part = |face: usize| faces[face] / topology.corners(face).len() as f32;
        self.numbers(|vertex: usize| topology.corners_at(vertex).map(|corner| part(topology.face(corner))).sum())
    }

    /// What only an edge has. Both halves of one must give the same.
    fn of_edges(&self, name: &str) -> Option<Attribute> {
        let (mesh, topology): (&PolyMesh, &Topology) = (self.mesh, self.mesh.topology());
        let first = |edge: usize| topology.twin(edge).unwrap_or(edge).min(edge);
        let along = |edge: usize| mesh.corner_position(topology.next(first(edge))) - mesh.corner_position(first(edge));
        Some(match name {
            "index" => self.numbers(|edge: usize| first(edge) as f32),
            "length" => self.numbers(|edge: usize| along(edge).length()),
            "angle" => self.numbers(|edge: usize| mesh.bend(first(edge)).to_degrees()),
            "tangent" => self.vectors(|edge: usize| along(edge).normalize_or_zero()),
            _ => return None,
        })
    }
}

impl Elements for MeshElements<'_> {
    fn count(&self) -> usize {
        self.mesh.count(self.domain)
    }

    fn attribute(&self, name: &str) -> Result<Attribute, String> {
        let (mesh, domain) = (self.mesh, self.domain);
        let stored: Option<&Attribute> = mesh.attributes().get(name).filter(|own| mesh.fits(own));
        Ok(match (name, stored) {
            ("position", _) => {
                mesh.convert(mesh.attributes().get(ANCHOR).unwrap_or(&mesh.position_attribute()), domain)
            }
            ("normal", _) => self.normals(),
            ("weight", _) => self.numbers(|element: usize| self.weight(element)),
            // The mean of the UVs on both sides of a seam would lie far from either.
            (_, Some(uvs))
                if domain == Domain::Vertex
                    && ChannelKind::of(name).is_some_and(|(kind, _)| kind == ChannelKind::UV) =>
            {
                let corners: Vec<u32> = mesh.topology().first_corners();
                uvs.picked(domain, corners.len(), |vertex: usize| Some(corners[vertex] as usize))
            }
            (_, Some(stored)) => mesh.convert(stored, domain),
            _ if domain == Domain::Edge
                && let Some(own) = self.of_edges(name) =>
            {
                own
            }
            ("index", _) => indices(domain, self.count()),
            ("area", _) => self.areas(),
            ("color", _) => Attribute::new(domain, vec![Vec4::ONE; self.count()]),
            ("angle", _) => return Err("only edges have `@angle`".to_owned()),
            ("length", _) => {
                return Err("only edges have `@length`, and paths; store a path's under another name first".to_owned());
            }
            _ => return Err(unknown(name, mesh.attributes(), &["position", "normal", "weight", "index", "area"])),
        })
    }

    fn matters(&self, element: usize) -> bool {
        !self.is_selective || self.weight(element) > 0.0
    }
}

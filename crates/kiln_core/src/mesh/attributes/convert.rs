//! Reading an attribute on another kind of element.

use std::iter::once;

use super::{Attribute, Domain};
use crate::mesh::{PolyMesh, Topology};

impl PolyMesh {
    /// The number of values in an attribute on these elements.
    pub(crate) fn count(&self, domain: Domain) -> usize {
        match domain {
            Domain::Vertex => self.topology.vertex_count(),
            Domain::Edge | Domain::Corner => self.topology.corner_count(),
            Domain::Face => self.topology.face_count(),
            Domain::Point => 0,
        }
    }

    #[doc(hidden)]
    pub fn position_attribute(&self) -> Attribute {
        Attribute::sharing(Domain::Vertex, &self.positions)
    }

    /// An attribute of this mesh on other elements. Each gets the mean of the old elements that it touches.
    #[doc(hidden)]
    pub fn convert(&self, attribute: &Attribute, to: Domain) -> Attribute {
        let (topology, count): (&Topology, usize) = (&self.topology, self.count(to));
        let from: Domain = attribute.domain();
        // The old element at a corner. Of its two edges, that is the one which leaves it.
        let at = move |corner: usize| match from {
            Domain::Vertex => topology.vertex(corner),
            Domain::Face => topology.face(corner),
            _ => corner,
        };
        let sides = |edge: usize| {
            let other: usize = topology.twin(edge).unwrap_or(edge);
            [edge.min(other), edge.max(other)]
        };
        match (from, to) {
            _ if from == to => attribute.clone(),
            (_, Domain::Point) => Attribute::zeroed(to, attribute.width(), 0),
            (Domain::Edge, Domain::Corner) => {
                attribute.blended(to, count, |corner: usize| mean([corner, topology.previous(corner)].into_iter()))
            }
            (_, Domain::Corner) => attribute.picked(to, count, |corner: usize| Some(at(corner))),
            (Domain::Edge, Domain::Vertex) => attribute.blended(to, count, |vertex: usize| {
                let arriving =
                    |corner: usize| Some(topology.previous(corner)).filter(|&own| topology.twin(own).is_none());
                mean(topology.corners_at(vertex).flat_map(move |corner: usize| once(corner).chain(arriving(corner))))
            }),
            (_, Domain::Vertex) => {
                attribute.blended(to, count, |vertex: usize| mean(topology.corners_at(vertex).map(at)))
            }
            (_, Domain::Face) => attribute.blended(to, count, |face: usize| mean(topology.corners(face).map(at))),
            (_, Domain::Edge) => attribute.blended(to, count, |edge: usize| {
                let [here, there] = sides(edge);
                mean([here, topology.next(here), there, topology.next(there)].into_iter().map(at))
            }),
        }
    }
}

/// Equal weights for some elements.
fn mean(elements: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = (usize, f32)> + Clone {
    let weight: f32 = 1.0 / elements.clone().count() as f32;
    elements.map(move |element: usize| (element, weight))
}

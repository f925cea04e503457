//! The lines and corners of the source that a tiling must keep.

use bevy_math::Vec3;
use kiln_core::base::math;

use super::NONE;
use super::source::{Freedom, Source};

/// A feature line has a corner where it turns by more than the crease angle, or the angle of this cosine, 40 degrees.
const CORNER_TURN: f32 = 0.766;

/// A vertex is a tip if a face leans from its normal by this share of the crease angle. Where four
/// faces meet at less than the crease angle, none leans that far.
const TIP_LEAN: f32 = 0.71;

impl Source {
    /// Finds each vertex's freedom, and links the feature lines. With a `crease_angle`, corners and tips are pinned.
    pub(super) fn trace_features(&mut self, is_fixed: &[bool], crease_angle: Option<f32>) {
        let mut counts: Vec<usize> = vec![0; self.positions.len()];
        self.lines = vec![[NONE; 2]; self.positions.len()];
        for edge in (0..self.twins.len() as u32)
            .filter(|&edge| self.is_feature[edge as usize] && edge < self.twins[edge as usize])
        {
            for end in self.ends(edge) {
                self.lines[end][counts[end].min(1)] = edge;
                counts[end] += 1;
            }
        }
        let straight: f32 = crease_angle.map_or(CORNER_TURN, |angle: f32| cosine(angle.max(1.0)).max(CORNER_TURN));
        let tips: Vec<bool> = crease_angle.map_or(Vec::new(), |angle: f32| self.tips(angle));
        let freedom = |vertex: usize| {
            let away = |edge: u32| {
                let ends = self.ends(edge).map(|end: usize| self.positions[end] - self.positions[vertex]);
                (ends[0] + ends[1]).normalize_or_zero()
            };
            match counts[vertex] {
                _ if is_fixed[vertex] => Freedom::Fixed(vertex as u32),
                0 | 1 if tips.get(vertex) == Some(&true) => Freedom::Pinned,
                0 => Freedom::Surface,
                2 if away(self.lines[vertex][0]).dot(away(self.lines[vertex][1])) < -straight => Freedom::Line,
                2.. if crease_angle.is_some() => Freedom::Pinned,
                3.. if self.keeps_uvs => Freedom::Pinned,
                _ => Freedom::Corner,
            }
        };
        self.freedoms = (0..counts.len()).map(freedom).collect();
        self.lines.iter_mut().zip(counts).filter(|&(_, count)| count != 2).for_each(|(line, _)| *line = [NONE; 2]);
    }

    /// Whether the surface comes to a point at each vertex, as a cone does, though no edge there need be a crease.
    fn tips(&self, crease_angle: f32) -> Vec<bool> {
        let (topology, normals) = (self.mesh.topology(), self.mesh.vertex_normals());
        let upright: f32 = cosine((TIP_LEAN * crease_angle).max(1.0));
        let is_tip = |vertex: usize| {
            topology.corners_at(vertex).any(|corner: usize| {
                let own: Vec3 = self.normal(corner as u32 / 3);
                self.mesh.is_tip(corner) || (own != Vec3::ZERO && own.dot(normals[vertex]) < upright)
            })
        };
        (0..normals.len()).map(is_tip).collect()
    }

    /// Pins those of some vertices that are an edge length from all that come before them.
    pub(super) fn pin(&mut self, vertices: &[u32]) {
        let points: Vec<Vec3> = vertices.iter().map(|&vertex| self.positions[vertex as usize]).collect();
        for (index, leader) in kiln_core::mesh::cluster(&points, 1.0, |_| true).into_iter().enumerate() {
            let freedom: &mut Freedom = &mut self.freedoms[vertices[index] as usize];
            *freedom = if index == leader { Freedom::Pinned.max(*freedom) } else { *freedom };
        }
    }
}

fn cosine(degrees: f32) -> f32 {
    math::circle_point(f64::from(degrees) / 360.0).x
}

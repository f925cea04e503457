//! The convex hull of some points, by Quickhull (Barber, Dobkin and Huhdanpaa, 1996).
//!
//! Which side of a face a point is on is decided exactly, so points that lie in one plane need no tolerance.

use bevy_math::Vec3;
use bevy_platform::collections::HashMap;

struct Face {
    vertices: [u32; 3],
    /// Points above it that are not yet inside the hull. Each is in the list of only one face.
    outside: Vec<u32>,
    is_removed: bool,
}

impl Face {
    fn edges(&self) -> [(u32, u32); 3] {
        let [a, b, c] = self.vertices;
        [(a, b), (b, c), (c, a)]
    }
}

struct Hull<'a> {
    points: &'a [Vec3],
    faces: Vec<Face>,
    /// The face to the left of each directed edge.
    face_at: HashMap<(u32, u32), usize>,
}

/// The triangles of the hull, facing outwards. `base` is three of the points that are not in a line.
///
/// `None` if all points lie in one plane.
pub(super) fn quickhull(points: &[Vec3], base: [Vec3; 3]) -> Option<Vec<[u32; 3]>> {
    let [a, b, c] = base.map(|corner: Vec3| points.iter().position(|&point| point == corner).map(|at| at as u32));
    let (base, all): ([u32; 3], Vec<u32>) = ([a?, b?, c?], (0..points.len() as u32).collect());
    let mut hull = Hull { points, faces: Vec::new(), face_at: HashMap::default() };

    let distance = |point: &u32| hull.height(base, *point).abs();
    let apex: u32 =
        *all.iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|apex| distance(apex) > 0.0)?;
    let [a, b, c] = if hull.height(base, apex) > 0.0 { [base[0], base[2], base[1]] } else { base };
    hull.add_faces([[a, b, c], [b, a, apex], [c, b, apex], [a, c, apex]], all);

    let mut face: usize = 0;
    while face < hull.faces.len() {
        hull.expand(face);
        face += 1;
    }
    Some(hull.faces.iter().filter(|face| !face.is_removed).map(|face: &Face| face.vertices).collect())
}

impl Hull<'_> {
    /// Positive above a triangle, and in proportion to the distance from its plane.
    fn height(&self, [a, b, c]: [u32; 3], point: u32) -> f64 {
        let coordinates = |index: u32| {
            let Vec3 { x, y, z } = self.points[index as usize];
            robust::Coord3D { x, y, z }
        };
        -robust::orient3d(coordinates(a), coordinates(b), coordinates(c), coordinates(point))
    }

    /// Adds faces, and hands each of the `loose` points to the first that it is above. The rest are inside.
    fn add_faces(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>, mut loose: Vec<u32>) {
        for vertices in triangles {
            let outside: Vec<u32> = loose.extract_if(.., |point| self.height(vertices, *point) > 0.0).collect();
            let face = Face { vertices, outside, is_removed: false };
            self.face_at.extend(face.edges().map(|edge| (edge, self.faces.len())));
            self.faces.push(face);
        }
    }

    /// Replaces the faces that the point highest above `start` can see by a cone from that point to their horizon.
    fn expand(&mut self, start: usize) {
        let height = |point: &&u32| self.height(self.faces[start].vertices, **point);
        let Some(&apex) = self.faces[start].outside.iter().max_by(|a, b| height(a).total_cmp(&height(b))) else {
            return;
        };
        let (mut visible, mut cone, mut loose): (Vec<usize>, Vec<[u32; 3]>, Vec<u32>) = (vec![start], vec![], vec![]);
        self.faces[start].is_removed = true;
        while let Some(face) = visible.pop() {
            loose.append(&mut self.faces[face].outside);
            for (from, to) in self.faces[face].edges() {
                let neighbor: usize = self.face_at[&(to, from)];
                if self.faces[neighbor].is_removed {
                    continue;
                } else if self.height(self.faces[neighbor].vertices, apex) > 0.0 {
                    self.faces[neighbor].is_removed = true;
                    visible.push(neighbor);
                } else {
                    cone.push([from, to, apex]);
                }
            }
        }
        self.add_faces(cone, loose);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn volume(points: &[Vec3], faces: &[[u32; 3]]) -> f32 {
        faces.iter().map(|face| face.map(|at| points[at as usize])).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    #[test]
    fn a_lattice_with_repeated_points_gives_its_cube() {
        let points = Vec::from_iter((0..250).map(|at| Vec3::from([at % 5, at / 5 % 5, at / 25 % 5].map(|n| n as f32))));
        let faces = quickhull(&points, [points[31], points[32], points[37]]).unwrap();
        assert!((volume(&points, &faces) - 64.0).abs() < 1e-4);
        assert_eq!(quickhull(&points[..25], [points[0], points[1], points[5]]), None);
    }

    #[test]
    fn points_on_a_sphere_are_all_vertices_of_a_closed_surface() {
        let mut rng = kiln_core::base::random::seeded(1, "test");
        let mut direction = || Vec3::from([(); 3].map(|()| rng.random_range(-1.0..1.0))).normalize();
        let points = Vec::from_iter((0..2000).map(|_| direction()));
        let faces = quickhull(&points, [points[0], points[1], points[2]]).unwrap();
        assert_eq!(faces.len(), 2 * points.len() - 4);
        assert!((volume(&points, &faces) / (4.0 / 3.0 * std::f32::consts::PI) - 0.99).abs() < 0.01);
    }
}

//! A piece of the texture for each vertex, and the cuts between them.
//!
//! Corner `3 * face + i` is corner `i` of a triangle. A point is given by its barycentric coordinates there.

use std::collections::VecDeque;

use bevy_math::{Mat2, Vec2, Vec3, Vec4};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, NodeError, math, parallel, random};
use kiln_core::mesh::{PolyMesh, Topology};
use rand::RngExt;

use super::PaintOptions;
use super::guide::Guide;
use crate::patches::cut::Cut;
use crate::patches::swatch::{Piece, Swatch};

/// The random pieces that are tried at each vertex, and the points at which each overlap with a neighbour is compared.
const CANDIDATES: usize = 256;
const POINTS: usize = 7;

/// How far a cut may swerve from the middle of an edge, where its ends are at -1 and 1.
const SWERVE: f32 = 0.6;

/// The places that a cut is chosen from, along it and across.
const ROWS: usize = 21;
const COLUMNS: usize = 15;

pub(super) struct Quilt<'a> {
    pub swatch: &'a Swatch,
    topology: &'a Topology,
    /// For each corner, the other two of its triangle in a flat map around its vertex. Y runs down, as in an image.
    spokes: Vec<Mat2>,
    pieces: Vec<Option<Piece>>,
    /// For the first half of each edge, a cut from the middle of the triangle across it to the middle of its own.
    cuts: Vec<Cut>,
    /// Half the width over which two pieces blend, in the units of [`SWERVE`].
    feather: f32,
}

impl<'a> Quilt<'a> {
    /// Covers some faces of a mesh of triangles. One side of a patch is `side` long on it.
    pub fn new(
        mesh: &'a PolyMesh,
        faces: &[usize],
        side: f32,
        swatch: &'a Swatch,
        options: &PaintOptions,
        job: &Job,
    ) -> Result<Self, NodeError> {
        let (topology, mut rng) = (mesh.topology(), random::seeded(options.seed.into(), "painted patches"));
        let feather: f32 = (2.0 * swatch.statistics(&mut rng).grain.max(0.6 * swatch.pixel)).min(1.0 - SWERVE);
        let pieces: Vec<Option<Piece>> = vec![None; topology.vertex_count()];
        let mut quilt = Self { swatch, topology, spokes: flatten_fans(mesh, side), pieces, cuts: Vec::new(), feather };
        let (guide, grain) = (Guide::new(swatch), options.grain.directions(mesh, job)?);
        let extra_turn: Vec2 = math::circle_point(f64::from(options.turn) / 360.0);

        let mut is_waiting: Vec<bool> = vec![false; topology.vertex_count()];
        faces.iter().flat_map(|&face| topology.face_vertices(face)).for_each(|vertex| is_waiting[vertex] = true);
        for start in 0..is_waiting.len() {
            let mut queue = VecDeque::from_iter(std::mem::take(&mut is_waiting[start]).then_some(start));
            while let Some(vertex) = queue.pop_front() {
                job.checkpoint(0.3)?;
                let turn: Option<Vec2> = quilt.turn(mesh, vertex, grain[vertex]).map(|own| own.rotate(extra_turn));
                quilt.pieces[vertex] = Some(quilt.best_piece(vertex, turn, &guide, &mut rng));
                let neighbours =
                    topology.corners_at(vertex).flat_map(|own| [topology.next(own), topology.previous(own)]);
                let neighbours = neighbours.map(|corner: usize| topology.vertex(corner));
                queue.extend(neighbours.filter(|&other: &usize| std::mem::take(&mut is_waiting[other])));
            }
        }
        quilt.cuts = parallel::map_for(job, topology.corner_count(), 256, |edge: usize| quilt.cut(edge, &guide))?;
        Ok(quilt)
    }

    /// Where a point of a triangle lies in the swatch, in the piece of one of its corners.
    #[inline]
    pub fn place(&self, corner: usize, barycentric: Vec3) -> Vec2 {
        self.piece(corner).at(self.offset(corner, barycentric))
    }

    /// The weight of each corner's piece at a point of a face. On an edge, both its faces give the same.
    #[inline]
    pub fn weights(&self, face: usize, barycentric: Vec3) -> Vec3 {
        // For each edge, the weight of its start against its end.
        let [ab, bc, ca] = [0, 1, 2].map(|side: usize| {
            let (from, to, apex) = (barycentric[side], barycentric[(side + 1) % 3], barycentric[(side + 2) % 3]);
            let (edge, reach) = (3 * face + side, (3.0 * apex).min(1.0));
            let swerve: f32 = match self.topology.twin(edge).filter(|&twin: &usize| twin < edge) {
                None => swerve(reach, self.cuts[edge].at(0.5 + reach / 2.0)),
                Some(twin) => -swerve(reach, self.cuts[twin].at(0.5 - reach / 2.0)),
            };
            math::smoothstep(0.5 + ((from - to) / (from + to).max(1e-9) - swerve) / (2.0 * self.feather))
        });
        let weights = Vec3::new(ab * (1.0 - ca), bc * (1.0 - ab), ca * (1.0 - bc));
        Some(weights / weights.element_sum()).filter(|own: &Vec3| own.is_finite()).unwrap_or(barycentric)
    }

    #[inline]
    fn piece(&self, corner: usize) -> Piece {
        self.pieces[self.topology.vertex(corner)].unwrap_or(Piece::WHOLE)
    }

    #[inline]
    fn offset(&self, corner: usize, barycentric: Vec3) -> Vec2 {
        self.spokes[corner] * Vec2::new(barycentric[(corner + 1) % 3], barycentric[(corner + 2) % 3])
    }

    /// The turn that makes a direction at a vertex point up the texture.
    fn turn(&self, mesh: &PolyMesh, vertex: usize, direction: Vec3) -> Option<Vec2> {
        // A face that the direction stands upright on still needs one, and the same all over.
        let direction: Vec3 = direction + 0.003 * direction.try_normalize()?.any_orthonormal_vector();
        let in_map = |corner: usize| {
            let [a, b] = spokes_in_space(mesh, corner);
            let normal: Vec3 = a.cross(b).normalize_or_zero();
            // Its coordinates along the two spokes, times the area.
            self.spokes[corner] * Vec2::new(direction.cross(b).dot(normal), a.cross(direction).dot(normal))
        };
        let along: Vec2 = self.topology.corners_at(vertex).map(in_map).sum::<Vec2>().normalize_or(Vec2::X);
        Some(Vec2::NEG_Y.rotate(Vec2::new(along.x, -along.y)))
    }

    /// The best of some random pieces at continuing the neighbours that have theirs, shifted to fit better still.
    fn best_piece(&self, vertex: usize, turn: Option<Vec2>, guide: &Guide, rng: &mut Rng) -> Piece {
        let mut wanted: Vec<(Vec2, Vec4)> = Vec::new();
        for (corner, step) in self.topology.corners_at(vertex).take(12).flat_map(|own: usize| [(own, 1), (own, 2)]) {
            let other: usize = corner - corner % 3 + (corner + step) % 3;
            for _ in (0..POINTS).filter(|_| self.pieces[self.topology.vertex(other)].is_some()) {
                let (mut point, own) = (Vec3::splat(rng.random::<f32>() / 3.0), rng.random_range(0.25..0.75));
                let rest: f32 = 1.0 - point.x;
                (point[corner % 3], point[other % 3]) = (own * rest, (1.0 - own) * rest);
                wanted.push((self.offset(corner, point), guide.at(self.place(other, point))));
            }
        }
        let mut best: (f32, Piece) = (f32::INFINITY, Piece::WHOLE);
        let consider = |best: &mut (f32, Piece), piece: Piece| {
            let mut cost: f32 = 0.0;
            let is_better: bool = wanted.iter().all(|&(offset, look)| {
                cost += math::distance_squared4(guide.at(piece.at(offset)), look);
                cost < best.0
            });
            if is_better {
                *best = (cost, piece);
            }
        };
        for _ in 0..CANDIDATES {
            let any: Piece = self.swatch.any_piece(rng);
            let center: Vec2 = guide.within(any.center);
            consider(
                &mut best,
                Piece { center, turn: turn.map_or(any.turn, |own: Vec2| own.rotate(guide.slant(center))) },
            );
        }
        for step in [2.0, 1.0, 1.0, 0.5].map(|cells: f32| cells / guide.density) {
            for shift in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
                let moved = Piece { center: best.1.center + shift * step, ..best.1 };
                consider(&mut best, moved);
            }
        }
        best.1
    }

    /// Empty for the second half of an edge.
    fn cut(&self, edge: usize, guide: &Guide) -> Cut {
        let twin: Option<usize> = self.topology.twin(edge);
        if twin.is_some_and(|twin: usize| twin < edge) {
            return Cut::default();
        }
        let looks = |(along, across): (f32, f32)| {
            let (reach, beyond) = ((2.0 * along - 1.0).abs(), twin.filter(|_| along < 0.5));
            let (half, lean) =
                (beyond.unwrap_or(edge), swerve(reach, across) * if beyond.is_some() { -1.0 } else { 1.0 });
            let (mut point, ends) = (Vec3::splat(reach / 3.0), [half, self.topology.next(half)]);
            let rest: f32 = (1.0 - point.x) / 2.0;
            (point[ends[0] % 3], point[ends[1] % 3]) = (rest * (1.0 + lean), rest * (1.0 - lean));
            <(Vec4, Vec4)>::from(ends.map(|corner: usize| guide.at(self.place(corner, point))))
        };
        let (a, b): (Vec<Vec4>, Vec<Vec4>) = Cut::grid(ROWS, COLUMNS).map(looks).unzip();
        Cut::between(&a, &b, COLUMNS)
    }
}

/// How far a cut leans towards an edge's start, `reach` of the way to the middle of a triangle. Three cuts meet there.
#[inline]
fn swerve(reach: f32, across: f32) -> f32 {
    SWERVE * (1.0 - reach * reach * reach) * (2.0 * across - 1.0)
}

fn spokes_in_space(mesh: &PolyMesh, corner: usize) -> [Vec3; 2] {
    let others: [usize; 2] = [mesh.topology().next(corner), mesh.topology().previous(corner)];
    others.map(|other: usize| mesh.corner_position(other) - mesh.corner_position(corner))
}

/// Lays the triangles around each vertex flat. Lengths are kept, and the angles of a closed fan are scaled to a whole turn.
fn flatten_fans(mesh: &PolyMesh, side: f32) -> Vec<Mat2> {
    let topology: &Topology = mesh.topology();
    let mut spokes: Vec<Mat2> = vec![Mat2::ZERO; topology.corner_count()];
    let angle = |corner: usize| {
        let [a, b] = spokes_in_space(mesh, corner);
        f64::from(math::angle_between(a, b)).max(1e-6)
    };
    for vertex in 0..topology.vertex_count() {
        let border: Option<usize> = topology.corners_at(vertex).find(|&corner| topology.twin(corner).is_none());
        let first: Option<usize> = border.or(topology.corners_at(vertex).next());
        let fan = std::iter::successors(first, |&corner: &usize| topology.twin(topology.previous(corner)));
        let whole: f64 =
            if border.is_some() { std::f64::consts::TAU } else { topology.corners_at(vertex).map(angle).sum() };
        let mut turns: f64 = 0.0;
        for corner in fan.take(topology.corners_at(vertex).len()) {
            let ([a, b], start) = (spokes_in_space(mesh, corner), turns);
            turns += angle(corner) / whole;
            spokes[corner] = Mat2::from_cols(
                math::circle_point(-start) * a.length() / side,
                math::circle_point(-turns) * b.length() / side,
            );
        }
    }
    spokes
}

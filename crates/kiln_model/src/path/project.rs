//! Dropping things onto a surface.

use std::sync::atomic::{AtomicUsize, Ordering};

use bevy_math::{Affine3A, Mat3A, Vec3};
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{Nearest, PolyMesh, SurfaceSearch};
use kiln_core::path::{Knot, Path, Points};

pub struct Projector<'a> {
    surface: &'a PolyMesh,
    search: Option<SurfaceSearch>,
    /// A unit direction, or `None` for the nearest point.
    direction: Option<Vec3>,
    offset: f32,
    /// The middle of the surface, and a distance from there that clears it.
    sphere: (Vec3, f32),
    /// How many points have found no surface.
    pub misses: AtomicUsize,
}

impl<'a> Projector<'a> {
    pub fn new(surface: &'a PolyMesh, direction: Option<Vec3>, offset: f32) -> Self {
        let (low, high) = surface.bounds().unwrap_or_default();
        let sphere: (Vec3, f32) = (low.midpoint(high), 0.51 * low.distance(high));
        Self { surface, search: SurfaceSearch::new(surface), direction, offset, sphere, misses: AtomicUsize::new(0) }
    }

    /// Where a point lands, and the surface's normal there. Along a direction, it lands where rain would, on the
    /// first side of the surface, even if it starts below that.
    fn land(&self, point: Vec3) -> Option<(Vec3, Vec3)> {
        let search: &SurfaceSearch = self.search.as_ref()?;
        let normal = |corner: u32| self.surface.face_normal(self.surface.topology().face(corner as usize));
        let Some(direction) = self.direction else {
            let Nearest { corners, shares, .. } = search.nearest(point);
            let on_surface: Vec3 =
                (0..3).map(|own: usize| self.surface.corner_position(corners[own] as usize) * shares[own]).sum();
            return Some((on_surface + normal(corners[0]) * self.offset, normal(corners[0])));
        };
        let origin: Vec3 = point + direction * ((self.sphere.0 - point).dot(direction) - self.sphere.1);
        let (corners, length) = search.hit(origin, direction, 2.0 * self.sphere.1)?;
        Some((
            origin + direction * (length - self.offset),
            normal(corners[0]) * -normal(corners[0]).dot(direction).signum(),
        ))
    }

    fn land_or_stay(&self, point: Vec3) -> (Vec3, Option<Vec3>) {
        let landed: Option<(Vec3, Vec3)> = self.land(point);
        self.misses.fetch_add(landed.is_none().into(), Ordering::Relaxed);
        landed.map_or((point, None), |(place, normal)| (place, Some(normal)))
    }

    pub fn place(&self, point: Vec3) -> Vec3 {
        self.land_or_stay(point).0
    }

    /// `align` is how far each turns its Y to the surface's normal.
    pub fn points(&self, points: &Points, align: f32) -> Points {
        let transforms: Vec<Affine3A> = parallel::map(points.len(), 256, |index: usize| {
            let old: Affine3A = points.transforms[index];
            let ((place, normal), up) =
                (self.land_or_stay(old.translation.into()), Vec3::from(old.y_axis).normalize_or(Vec3::Y));
            let turn = math::rotation_arc(up, up.lerp(normal.unwrap_or(up), align).normalize_or(up));
            Affine3A { matrix3: Mat3A::from_quat(turn) * old.matrix3, translation: place.into() }
        });
        Points { transforms: transforms.into(), ..points.clone() }
    }

    /// The path with its knots landed. Its handles take the slope of those moves, so what was smooth stays so.
    pub fn path(&self, path: &Path) -> Path {
        let count: usize = path.knots.len();
        let landed: Vec<Vec3> = parallel::map(count, 256, |knot: usize| self.place(path.knots[knot].point));
        let step = |span: usize| {
            let ends: &[f64] = path.distances.get(span..span + 2)?;
            let moved = |knot: usize| landed[knot % count] - path.knots[knot % count].point;
            Some((moved(span + 1) - moved(span), (ends[1] - ends[0]) as f32))
        };
        let knot = |(index, old): (usize, &Knot)| {
            let sides = [step((index + count - 1) % count), step(index)].map(Option::unwrap_or_default);
            let slope: Vec3 = (sides[0].0 + sides[1].0) / (sides[0].1 + sides[1].1).max(1e-30);
            Knot {
                point: landed[index],
                before: old.before - slope * old.before.length(),
                after: old.after + slope * old.after.length(),
            }
        };
        Path::new(path.knots.iter().enumerate().map(knot).collect(), path.is_closed, &path.attributes)
    }
}

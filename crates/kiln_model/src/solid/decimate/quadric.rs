//! Sums of squared distances to planes (Garland and Heckbert 1997).

use std::ops::{Add, AddAssign};

use bevy_math::DVec3;

/// The function `x·Ax - 2 b·x + c`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quadric {
    /// The diagonal of `A`, and its entries `yz`, `zx` and `xy`.
    squares: DVec3,
    products: DVec3,
    b: DVec3,
    c: f64,
}

impl Quadric {
    /// `weight` times the squared distance to a plane through `point`.
    pub fn of_plane(point: DVec3, normal: DVec3, weight: f64) -> Self {
        let (height, DVec3 { x, y, z }) = (normal.dot(point), normal);
        Self {
            squares: normal * normal * weight,
            products: DVec3::new(y * z, z * x, x * y) * weight,
            b: normal * (height * weight),
            c: height * height * weight,
        }
    }

    /// `weight` times the squared distance to a point.
    pub fn of_point(point: DVec3, weight: f64) -> Self {
        Self {
            squares: DVec3::splat(weight),
            products: DVec3::ZERO,
            b: point * weight,
            c: point.length_squared() * weight,
        }
    }

    /// The sum of the planes' weights.
    pub fn weight(&self) -> f64 {
        self.squares.element_sum()
    }

    #[inline]
    pub fn at(&self, point: DVec3) -> f64 {
        let DVec3 { x, y, z } = point;
        let mixed: f64 = self.products.dot(DVec3::new(y * z, z * x, x * y)) - self.b.dot(point);
        (self.squares.dot(point * point) + 2.0 * mixed + self.c).max(0.0)
    }

    /// Where it is least, if that is one point.
    #[inline]
    pub fn minimum(&self) -> Option<DVec3> {
        let (s, p) = (self.squares, self.products);
        let (u, v, w) = (DVec3::new(s.x, p.z, p.y), DVec3::new(p.z, s.y, p.x), DVec3::new(p.y, p.x, s.z));
        let (vw, wu, uv) = (v.cross(w), w.cross(u), u.cross(v));
        Some(DVec3::new(vw.dot(self.b), wu.dot(self.b), uv.dot(self.b)) * u.dot(vw).recip())
            .filter(|own| own.is_finite())
    }
}

impl Add for Quadric {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            squares: self.squares + other.squares,
            products: self.products + other.products,
            b: self.b + other.b,
            c: self.c + other.c,
        }
    }
}

impl AddAssign for Quadric {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

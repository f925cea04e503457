//! Four vectors side by side, so that one instruction works on all. Each gets the very bits that a `Vec3` would.

use std::ops::{Add, Mul, Sub};

use bevy_math::{Vec3, Vec4};

#[derive(Clone, Copy)]
pub struct Vec3x4 {
    x: Vec4,
    y: Vec4,
    z: Vec4,
}

impl Vec3x4 {
    #[inline(always)]
    pub fn new(lane: impl Fn(usize) -> Vec3) -> Self {
        let (a, b, c, d) = (lane(0), lane(1), lane(2), lane(3));
        Self { x: Vec4::new(a.x, b.x, c.x, d.x), y: Vec4::new(a.y, b.y, c.y, d.y), z: Vec4::new(a.z, b.z, c.z, d.z) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Vec4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let Self { x, y, z } = self;
        Self { x: y * other.z - other.y * z, y: z * other.x - other.z * x, z: x * other.y - other.x * y }
    }
}

impl From<Vec3x4> for [Vec3; 4] {
    #[inline(always)]
    fn from(Vec3x4 { x, y, z }: Vec3x4) -> Self {
        [Vec3::new(x.x, y.x, z.x), Vec3::new(x.y, y.y, z.y), Vec3::new(x.z, y.z, z.z), Vec3::new(x.w, y.w, z.w)]
    }
}

impl Add for Vec3x4 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl Sub for Vec3x4 {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl Mul<Vec4> for Vec3x4 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Vec4) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

//! Rounding the ends of a tube.

use std::f32::consts::FRAC_PI_2;

use bevy_math::{Vec2, Vec3};

use super::skin::Skin;

/// The angle at which a dome stops short of its pole, so that no two vertices meet. The tube's cap closes the rest.
const POLE: f32 = 0.015;

/// A half ellipsoid on one end of a tube, in the shape of the ring there.
pub(super) struct Dome {
    /// The middle of that ring.
    pub center: Vec3,
    /// From there to the pole.
    pub rise: Vec3,
    /// The number of rings that it adds.
    pub rings: usize,
}

impl Dome {
    /// Its rings from the `rim` outwards, each with its distance from that along the surface.
    fn over(&self, rim: &[Vec3]) -> Vec<(Vec<Vec3>, f32)> {
        let (mut last, mut covered): (Vec3, f32) = (rim[0], 0.0);
        let ring = |step: usize| {
            let (sine, cosine) = libm::sincosf((FRAC_PI_2 - POLE) * step as f32 / self.rings as f32);
            let ring: Vec<Vec3> = rim.iter().map(|&own| self.center.lerp(own, cosine) + self.rise * sine).collect();
            (last, covered) = (ring[0], covered + last.distance(ring[0]));
            (ring, covered)
        };
        (1..=self.rings).map(ring).collect()
    }
}

impl Skin {
    /// Adds rings before the first and after the last.
    pub(super) fn add_domes(&mut self, [start, end]: &[Dome; 2]) {
        let (columns, along) = (self.around.len(), &mut self.along);
        let before = start.over(&self.positions[..columns]).into_iter().rev();
        let after = end.over(&self.positions[self.positions.len() - columns..]).into_iter();
        let (first, last): (f32, f32) = (along.coordinates[0], along.coordinates[along.len() - 1]);

        along.coordinates.splice(..0, before.clone().map(|(_, covered)| first - covered));
        along.coordinates.extend(after.clone().map(|(_, covered)| last + covered));
        along.creases = [vec![false; start.rings], std::mem::take(&mut along.creases), vec![false; end.rings]].concat();
        self.positions.splice(..0, before.flat_map(|(ring, _)| ring));
        self.positions.extend(after.flat_map(|(ring, _)| ring));
    }
}

/// The middle of a closed outline, however it is sampled, and how far it reaches from there along each axis.
pub(super) fn middle_and_reach(outline: &[Vec2]) -> (Vec2, Vec2) {
    let sides = || outline.iter().zip(outline.iter().cycle().skip(1)).map(|(a, b)| (a.midpoint(*b), a.distance(*b)));
    let perimeter: f32 = sides().map(|(_, length)| length).sum();
    let middle: Vec2 = sides().map(|(own, length)| own * length).sum::<Vec2>() / perimeter.max(f32::MIN_POSITIVE);
    (middle, outline.iter().map(|own: &Vec2| (own - middle).abs()).fold(Vec2::ZERO, Vec2::max))
}

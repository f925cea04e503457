//! A coarse picture of a swatch, which is quick to search.

use bevy_math::{IVec2, UVec2, Vec2, Vec4};
use kiln_core::base::{math, parallel};

use crate::patches::swatch::{Piece, Swatch};

const MOST_CELLS: u32 = 768;

/// The cells along a side of the blocks in which the direction of lines is measured.
const BLOCK: i32 = 8;

/// Lines are straightened if they are this clear, and the tangent of twice their slant is under this: 15 degrees.
const CLEAR: f32 = 0.3;
const SLANT: f32 = 0.577;

pub(super) struct Guide {
    size: UVec2,
    /// The cells along one side of a patch.
    pub density: f32,
    looks: Vec<Vec4>,
    /// For each block, the turn that makes the lines around it run exactly along or across the grain.
    slants: Vec<Vec2>,
}

impl Guide {
    pub fn new(swatch: &Swatch) -> Self {
        let density: f32 = swatch.pixel.recip().clamp(8.0, 48.0);
        let size: UVec2 = (swatch.extent * density).ceil().as_uvec2().clamp(UVec2::ONE, UVec2::splat(MOST_CELLS));
        let coarse: Swatch = swatch.for_pixels(density.recip());
        let row = |y: usize| {
            coarse
                .looks(&Piece::WHOLE, (0..size.x).map(|x: u32| (Vec2::new(x as f32, y as f32) + 0.5) / density))
                .to_vec()
        };
        let mut guide =
            Self { size, density, looks: parallel::map(size.y as usize, 16, row).concat(), slants: Vec::new() };
        guide.slants = guide.measure_slants();
        guide
    }

    #[inline]
    pub fn at(&self, place: Vec2) -> Vec4 {
        let cell: UVec2 = (place * self.density).as_uvec2().min(self.size - 1);
        self.looks[(cell.y * self.size.x + cell.x) as usize]
    }

    /// The middle of a piece, moved into the picture if that shows only a part of the swatch.
    pub fn within(&self, center: Vec2) -> Vec2 {
        let room: Vec2 = self.size.as_vec2() / self.density - 2.0;
        Vec2::select(self.size.cmplt(UVec2::splat(MOST_CELLS)), center, 1.0 + center % room)
    }

    /// The turn that takes out the slant of a photograph's lines at a place, as perspective gives them.
    pub fn slant(&self, place: Vec2) -> Vec2 {
        self.slants[self.block((place * self.density).as_ivec2() / BLOCK)]
    }

    fn blocks(&self) -> IVec2 {
        (self.size.as_ivec2() + BLOCK - 1) / BLOCK
    }

    fn block(&self, at: IVec2) -> usize {
        at.clamp(IVec2::ZERO, self.blocks() - 1).dot(IVec2::new(1, self.blocks().x)) as usize
    }

    /// By the structure tensor, as the sum of each gradient at twice its angle, and of its squared length.
    fn measure_slants(&self) -> Vec<Vec2> {
        let grid = |size: IVec2| (0..size.y).flat_map(move |y: i32| (0..size.x).map(move |x: i32| IVec2::new(x, y)));
        let mut sums: Vec<(Vec2, f32)> = vec![(Vec2::ZERO, 0.0); self.blocks().element_product() as usize];
        for cell in grid(self.size.as_ivec2() - 2).map(|own: IVec2| own + 1) {
            let level = |at: IVec2| math::sum4(self.looks[(cell + at).dot(IVec2::new(1, self.size.x as i32)) as usize]);
            // Scharr's weights, which favour no direction.
            let rise = |along: IVec2| {
                let step = |aside: IVec2| level(aside + along) - level(aside - along);
                10.0 * step(IVec2::ZERO) + 3.0 * (step(along.perp()) + step(-along.perp()))
            };
            let (gradient, sum) = (Vec2::new(rise(IVec2::X), rise(IVec2::Y)), &mut sums[self.block(cell / BLOCK)]);
            *sum = (sum.0 + gradient.rotate(gradient), sum.1 + gradient.length_squared());
        }
        let reach: i32 = (0.6 * self.density) as i32 / BLOCK + 1;
        let slant = |block: IVec2| {
            let around = grid(IVec2::splat(2 * reach + 1)).map(|own: IVec2| sums[self.block(block + own - reach)]);
            let (doubled, total) = around.fold((Vec2::ZERO, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
            let is_slanted: bool = doubled.length() > CLEAR * total && doubled.y.abs() < SLANT * doubled.x.abs();
            if is_slanted { (doubled.normalize() * doubled.x.signum() + Vec2::X).normalize() } else { Vec2::X }
        };
        grid(self.blocks()).map(slant).collect()
    }
}

//! Triangulating polygons in one sweep from left to right.
//!
//! This is the decomposition into monotone pieces (Garey, Johnson, Preparata and Tarjan 1978), with each
//! piece triangulated as the sweep passes. Every test is exact, so no triangle is flat or flipped.

use bevy_math::Vec2;
use robust::Coord;
use smallvec::{SmallVec, smallvec};

/// The anticlockwise triangles inside simple polygons that do not touch. Holes run clockwise.
///
/// Corners are numbered on from one polygon to the next, and every one is used.
pub(super) fn triangulate(polygons: &[Vec<Vec2>]) -> Vec<[u32; 3]> {
    let corners: &[Vec2] = &polygons.concat();
    let count: u32 = corners.len() as u32;
    let mut neighbours: Vec<(u32, u32)> = (0..count).map(|corner| (corner.wrapping_sub(1), corner + 1)).collect();
    let mut first: usize = 0;
    for polygon in polygons {
        let last: usize = first + polygon.len() - 1;
        (neighbours[first].0, neighbours[last].1) = (last as u32, first as u32);
        first = last + 1;
    }
    let keys: Vec<u64> = corners.iter().map(|corner: &Vec2| ordered(corner.x) << 32 | ordered(corner.y)).collect();
    let mut order: Vec<(u64, u32)> = keys.iter().copied().zip(0..count).collect();
    order.sort_unstable_by_key(|&(key, _): &(u64, u32)| key);

    let mut output = Output { corners, triangles: Vec::with_capacity(corners.len()) };
    let mut bands: Vec<Band> = Vec::new();
    for (key, corner) in order {
        let (previous, next): (u32, u32) = neighbours[corner as usize];
        let above: Option<usize> = (keys[previous as usize] < key)
            .then(|| bands.iter().position(|band: &Band| band.floor[1] == corner))
            .flatten();
        let below: Option<usize> = (keys[next as usize] < key)
            .then(|| bands.iter().position(|band: &Band| band.ceiling[1] == corner))
            .flatten();
        match (below, above) {
            (None, Some(band)) => {
                bands[band].add(corner, Side::Floor, &mut output);
                bands[band].floor = [corner, next];
            }
            (Some(band), None) => {
                bands[band].add(corner, Side::Ceiling, &mut output);
                bands[band].ceiling = [corner, previous];
            }
            (Some(below), Some(above)) if below == above => {
                let Band { chain, upper_chain, .. } = bands.swap_remove(below);
                upper_chain.iter().chain([&chain]).for_each(|chain: &Chain| chain.fan(corner, &mut output));
            }
            (Some(below), Some(above)) => {
                bands[below].add(corner, Side::Ceiling, &mut output);
                bands[above].add(corner, Side::Floor, &mut output);
                bands[below].ceiling = bands[above].ceiling;
                bands[below].upper_chain = Some(bands[above].chain.clone());
                bands.swap_remove(above);
            }
            (None, None) => {
                let (floor, ceiling): ([u32; 2], [u32; 2]) = ([corner, next], [corner, previous]);
                let reflex: bool = !output.turns_left([previous, corner, next]);
                let around: Option<&mut Band> =
                    if reflex { bands.iter_mut().find(|band: &&mut Band| band.holds(corner, &output)) } else { None };
                let band: Band = match around {
                    Some(band) => band.split(floor, ceiling, &mut output),
                    None => Band { floor, ceiling, chain: Chain::new(corner), upper_chain: None },
                };
                bands.push(band);
            }
        }
    }
    output.triangles
}

/// An integer that sorts as `value` does, with both zeros equal.
fn ordered(value: f32) -> u64 {
    let bits: u32 = (value + 0.0).to_bits();
    u64::from(if bits >> 31 == 0 { bits | 1 << 31 } else { !bits })
}

struct Output<'a> {
    corners: &'a [Vec2],
    triangles: Vec<[u32; 3]>,
}

impl Output<'_> {
    #[inline]
    fn turns_left(&self, triangle: [u32; 3]) -> bool {
        let [a, b, c] = triangle.map(|corner: u32| self.corners[corner as usize]);
        robust::orient2d(Coord { x: a.x, y: a.y }, Coord { x: b.x, y: b.y }, Coord { x: c.x, y: c.y }) > 0.0
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Floor,
    Ceiling,
}

/// The swept corners of a monotone piece that still lack triangles. All but the first are on one side.
#[derive(Clone)]
struct Chain {
    corners: SmallVec<[u32; 12]>,
    side: Side,
}

impl Chain {
    fn new(corner: u32) -> Self {
        Self { corners: smallvec![corner], side: Side::Floor }
    }

    fn last(&self) -> u32 {
        self.corners[self.corners.len() - 1]
    }

    fn triangle(&self, link: &[u32], corner: u32) -> [u32; 3] {
        match self.side {
            Side::Floor => [link[0], link[1], corner],
            Side::Ceiling => [link[1], link[0], corner],
        }
    }

    /// Joins every link to a corner that sees them all.
    fn fan(&self, corner: u32, output: &mut Output) {
        output.triangles.extend(self.corners.windows(2).map(|link: &[u32]| self.triangle(link, corner)));
    }

    /// Takes in the piece's next corner, and cuts off every triangle that this allows.
    fn add(&mut self, corner: u32, side: Side, output: &mut Output) {
        if side != self.side {
            self.fan(corner, output);
            self.corners[0] = self.last();
            self.corners.truncate(1);
            self.side = side;
        }
        while let Some(link) = self.corners.last_chunk::<2>() {
            let triangle: [u32; 3] = self.triangle(link, corner);
            if !output.turns_left(triangle) {
                break;
            }
            output.triangles.push(triangle);
            self.corners.pop();
        }
        self.corners.push(corner);
    }
}

/// One interval of the sweep line inside the polygon.
struct Band {
    /// The side below it, from left to right.
    floor: [u32; 2],
    /// The side above it, from left to right.
    ceiling: [u32; 2],
    chain: Chain,
    /// After two bands join, the upper one's chain, until the next corner settles which piece goes on.
    upper_chain: Option<Chain>,
}

impl Band {
    fn holds(&self, corner: u32, output: &Output) -> bool {
        output.turns_left([self.floor[0], self.floor[1], corner])
            && output.turns_left([self.ceiling[1], self.ceiling[0], corner])
    }

    fn add(&mut self, corner: u32, side: Side, output: &mut Output) {
        if let Some(mut finished) = self.upper_chain.take() {
            if side == Side::Floor {
                std::mem::swap(&mut finished, &mut self.chain);
            }
            finished.fan(corner, output);
        }
        self.chain.add(corner, side, output);
    }

    /// Divides the band at the corner where two new sides start. Keeps the lower part and returns the upper.
    fn split(&mut self, floor: [u32; 2], ceiling: [u32; 2], output: &mut Output) -> Self {
        let mut upper: Chain = self.upper_chain.take().unwrap_or_else(|| {
            let fresh = Chain::new(self.chain.last());
            if self.chain.side == Side::Floor { std::mem::replace(&mut self.chain, fresh) } else { fresh }
        });
        self.chain.add(floor[0], Side::Ceiling, output);
        upper.add(floor[0], Side::Floor, output);
        Self { floor, ceiling: std::mem::replace(&mut self.ceiling, ceiling), chain: upper, upper_chain: None }
    }
}

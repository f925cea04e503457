//! Places and curves in one triangle.

use bevy_math::{Vec2, Vec3};

/// A place in a triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spot {
    Vertex(usize),
    /// A share of the way from the vertex of this number to the next.
    Side(usize, f32),
    /// By the share of each vertex.
    Within(Vec3),
}

impl Spot {
    /// Whether the segment between two places passes through the triangle, and not along a side.
    pub fn crosses([from, to]: &[Self; 2]) -> bool {
        from != to && !(0..3).any(|side| from.is_on(side) && to.is_on(side))
    }

    fn is_on(self, side: usize) -> bool {
        match self {
            Self::Vertex(vertex) => vertex == side || vertex == (side + 1) % 3,
            Self::Side(own, _) => own == side,
            Self::Within(_) => false,
        }
    }
}

/// A triangle laid flat, with its longest side along X.
pub struct Flat {
    pub corners: [Vec2; 3],
    origin: Vec3,
    axes: [Vec3; 2],
    /// The X and the Y of the unit vector along each side.
    directions: [Vec3; 2],
    /// Its length and height.
    pub size: Vec2,
}

impl Flat {
    /// `None` if the triangle has no area.
    pub fn of(points: [Vec3; 3]) -> Option<Self> {
        let side = |index: usize| points[(index + 1) % 3] - points[index];
        let longest: usize = (0..3).max_by(|&a, &b| side(a).length_squared().total_cmp(&side(b).length_squared()))?;
        let (origin, right) = (points[longest], side(longest).try_normalize()?);
        let up: Vec3 = side((longest + 1) % 3).reject_from_normalized(right).try_normalize()?;
        let corners: [Vec2; 3] =
            points.map(|point: Vec3| Vec2::new((point - origin).dot(right), (point - origin).dot(up)));
        let size = Vec2::new(side(longest).length(), corners[(longest + 2) % 3].y);
        let [a, b, c] = [0, 1, 2].map(|side: usize| (corners[(side + 1) % 3] - corners[side]).normalize_or_zero());
        let directions: [Vec3; 2] = [Vec3::new(a.x, b.x, c.x), Vec3::new(a.y, b.y, c.y)];
        (size.y > size.x * 1e-5).then_some(Self { corners, origin, axes: [right, up], directions, size })
    }

    /// A point of the triangle's plane, in space.
    #[inline]
    pub fn lift(&self, point: Vec2) -> Vec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y
    }

    /// The inverse of [`lift`](Self::lift).
    pub fn flatten(&self, point: Vec3) -> Vec2 {
        Vec2::from_array(self.axes.map(|axis: Vec3| axis.dot(point - self.origin)))
    }

    fn side(&self, side: usize) -> Vec2 {
        self.corners[(side + 1) % 3] - self.corners[side]
    }

    /// How far a point is inside each side.
    #[inline]
    pub fn depths(&self, point: Vec2) -> Vec3 {
        let ([a, b, c], [x, y]) = (self.corners, self.directions);
        x * (point.y - Vec3::new(a.y, b.y, c.y)) - y * (point.x - Vec3::new(a.x, b.x, c.x))
    }

    /// The parts of a curve that lie in the triangle.
    pub fn clip(&self, curve: &[Vec2]) -> Vec<Vec<Vec2>> {
        let mut parts: Vec<Vec<Vec2>> = Vec::new();
        for step in curve.windows(2) {
            let (from, to) = (self.depths(step[0]), self.depths(step[1]));
            let crossing = |side: usize| from[side] / (from[side] - to[side]);
            let enter: f32 = (0..3).filter(|&side| from[side] < 0.0).map(crossing).fold(0.0, f32::max);
            let leave: f32 = (0..3).filter(|&side| to[side] < 0.0).map(crossing).fold(1.0, f32::min);
            if enter >= leave || (0..3).any(|side| from[side] < 0.0 && to[side] < 0.0) {
                continue;
            }
            let at = |share: f32| if share == 1.0 { step[1] } else { step[0] + (step[1] - step[0]) * share };
            match parts.last_mut() {
                Some(part) if part.last() == Some(&at(enter)) => part.push(at(leave)),
                _ => parts.push(vec![at(enter), at(leave)]),
            }
        }
        // A closed curve that leaves the triangle has been split where it happened to start.
        if parts.len() > 1 && parts[0].first() == parts[parts.len() - 1].last() {
            let head: Vec<Vec2> = parts.swap_remove(0);
            parts[0].extend(&head[1..]);
        }
        parts
    }

    /// A point as a place, moved onto a side or vertex within `snap`.
    pub fn spot(&self, point: Vec2, snap: f32) -> Spot {
        let depths: Vec3 = self.depths(point);
        let side: usize = depths.min_position();
        if depths[side] > snap {
            let areas: Vec3 = Vec3::from_array([1, 2, 0].map(|side: usize| depths[side] * self.side(side).length()));
            return Spot::Within(areas / areas.element_sum());
        }
        let length: f32 = self.side(side).length();
        match (point - self.corners[side]).dot(self.side(side)) / length {
            along if along <= snap => Spot::Vertex(side),
            along if along >= length - snap => Spot::Vertex((side + 1) % 3),
            along => Spot::Side(side, along / length),
        }
    }
}

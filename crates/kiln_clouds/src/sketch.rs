//! Strokes that a cloud follows before it grows freely (Modarresiyazdi 3.5.3).

use bevy_math::Vec3;
use kiln_core::declare::Bounds;
use kiln_core::parameters;

/// The least radius of a stroke, in spacings. Along a thinner one, the points might not be linked.
const THINNEST: f32 = 1.5;

parameters! {
    /// A line of a sketch. The cloud fills it from its first point on.
    #[type_path = "bevy_kiln::cloud::sketch"]
    pub struct Stroke {
        /// Its course. A flat cloud ignores their Z.
        points: Vec<Vec3> = Vec::new(),
        /// Its width.
        thickness: f32 = 0.2 => Bounds::NOT_NEGATIVE,
        /// Whether it returns to its first point. A flat cloud then fills its inside too.
        closed: bool = false,
    }
}

impl Stroke {
    /// Half its width, in spacings.
    pub(super) fn radius(&self, spacing: f32) -> f32 {
        (0.5 * self.thickness / spacing).max(THINNEST)
    }

    /// Its straight pieces, in spacings. A lone point is a piece of no length.
    pub(super) fn pieces(&self, spacing: f32) -> impl Iterator<Item = [Vec3; 2]> + '_ {
        let count: usize = self.points.len();
        let pieces: usize = if self.closed || count <= 1 { count } else { count - 1 };
        (0..pieces).map(move |piece: usize| [piece, (piece + 1) % count].map(|end| self.points[end] / spacing))
    }
}

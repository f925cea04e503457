//! What lies near a path: distances to it, and ground that is levelled under it.

use bevy_math::{Vec3, Vec3Swizzles};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::SegmentSearch;
use kiln_core::path::{Path, Station, Tolerance};

/// Finds the nearest place on some paths. They are sampled alike at any detail.
pub struct Nearby {
    search: SegmentSearch,
    /// The true ends of each segment.
    ends: Vec<[Vec3; 2]>,
    /// Zero for a height that does not count.
    scale: Vec3,
}

impl Nearby {
    /// With `is_flat`, distances are those on a map. A path of no length counts as a point, and so do `points`.
    pub fn new(
        paths: &[Path],
        points: impl Iterator<Item = Vec3>,
        is_flat: bool,
        limits: &Limits,
    ) -> Result<Self, NodeError> {
        let mut ends: Vec<[Vec3; 2]> = points.map(|point: Vec3| [point; 2]).collect();
        for path in paths {
            let stations: Vec<Station> = path.stations(Tolerance::turning(256), limits)?;
            let closing = stations.first().filter(|_| path.is_closed);
            ends.extend(
                stations
                    .iter()
                    .zip(stations.iter().skip(1).chain(closing))
                    .map(|(from, to)| [from.position, to.position]),
            );
            ends.extend(stations.is_empty().then(|| [path.knots[0].point; 2]));
            limits.check_mesh(ends.len() as u64, 0)?;
        }
        let scale: Vec3 = Vec3::ONE.with_y(if is_flat { 0.0 } else { 1.0 });
        Ok(Self {
            search: SegmentSearch::new(ends.iter().map(|pair| pair.map(|own: Vec3| own * scale)).collect()),
            ends,
            scale,
        })
    }

    /// The distance, or `reach` if that is less.
    pub fn distance(&self, point: Vec3, reach: f32) -> f32 {
        self.search.nearest(point * self.scale, reach).map_or(reach, |(_, distance)| distance)
    }

    /// The direction of the nearest path.
    pub fn tangent(&self, point: Vec3) -> Option<Vec3> {
        let [from, to] = self.ends[self.search.nearest(point * self.scale, 1e18)?.0];
        (to - from).try_normalize()
    }
}

/// Brings ground to the height of some paths.
pub struct Leveller {
    paths: Nearby,
    /// How far to each side the ground is level, and over what further distance it returns to its own height.
    reach: f32,
    falloff: f32,
}

impl Leveller {
    pub fn new(paths: &[Path], width: f32, falloff: f32, limits: &Limits) -> Result<Self, NodeError> {
        Ok(Self { paths: Nearby::new(paths, std::iter::empty(), true, limits)?, reach: width / 2.0, falloff })
    }

    /// The new height of a point of the ground.
    pub fn height(&self, point: Vec3) -> f32 {
        let Some((segment, distance)) = self.paths.search.nearest(point.with_y(0.0), self.reach + self.falloff + 1e-6)
        else {
            return point.y;
        };
        let [from, to] = self.paths.ends[segment];
        let along: f32 =
            (point - from).xz().dot((to - from).xz()) / (to - from).xz().length_squared().max(f32::MIN_POSITIVE);
        let level: f32 = from.y + (to.y - from.y) * along.clamp(0.0, 1.0);
        let own: f32 = math::smoothstep((distance - self.reach) / self.falloff.max(1e-12));
        level * (1.0 - own) + point.y * own
    }
}

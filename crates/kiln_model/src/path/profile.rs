//! The cross-section that a sweep carries along.

use bevy_math::{DVec2, Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::mesh::{Attribute, Attributes, ChannelKind, Domain, PolyMesh, planar};
use kiln_core::path::{Path, Station, Tolerance};

use super::skin::Run;

/// A flat cross-section, with Y up.
#[derive(Clone)]
pub struct Profile {
    pub(super) points: Vec<Vec2>,
    pub(super) run: Run,
    /// What was stored on its outline, for each point.
    pub(super) attributes: Attributes,
}

impl Profile {
    pub fn circle(sides: u32) -> Self {
        let points = (0..sides).map(|side: u32| math::circle_point(f64::from(side) / f64::from(sides)));
        let coordinates = (0..=sides).map(|side: u32| std::f32::consts::TAU * side as f32 / sides as f32);
        Self {
            points: points.collect(),
            run: Run { coordinates: coordinates.collect(), creases: vec![false; sides as usize] },
            attributes: Attributes::default(),
        }
    }

    /// Paths as seen from the front, or from the side or above if they lie that way. Those seen from above keep their height.
    ///
    /// A closed one runs anticlockwise, unless it is a hole in another. An open one runs to the left, so that it faces up.
    pub fn of(paths: &[Path], tolerance: Tolerance, limits: &Limits) -> Result<Vec<Self>, NodeError> {
        let all: Vec<Vec<Vec3>> =
            paths.iter().map(|own| own.flattened(tolerance, limits)).collect::<Result<_, NodeError>>()?;
        let (low, high): (Vec3, Vec3) = math::bounds(all.iter().flatten().copied()).unwrap_or_default();
        let size: Vec3 = high - low;
        let flat = |point: Vec3| match size.y >= size.z {
            _ if size.x < 1e-4 * size.y.min(size.z) => Vec2::new(-point.z, point.y),
            true => point.truncate(),
            false => Vec2::new(point.x, low.y - point.z),
        };
        let outlines: Vec<Vec<DVec2>> =
            all.iter().map(|own| own.iter().map(|&point| flat(point).as_dvec2()).collect()).collect();
        Limits::check("outlines in a profile", paths.len() as u64, 1000)?;

        let mut profiles: Vec<Self> = Vec::new();
        for (index, (path, outline)) in paths.iter().zip(&outlines).enumerate() {
            if outline.len() < 2 + usize::from(path.is_closed) {
                continue;
            }
            let around = (0..paths.len()).filter(|&other| other != index && paths[other].is_closed);
            let is_hole: bool = around
                .filter(|&other| outline.iter().take(8).all(|&own| planar::contains(&outlines[other], own)))
                .count()
                % 2
                == 1;
            let is_reversed: bool = match path.is_closed {
                true => (planar::signed_area(outline) < 0.0) != is_hole,
                false => outline[0].x < outline[outline.len() - 1].x,
            };
            let path: Path = if is_reversed { path.reversed() } else { path.clone() };
            let stations: Vec<Station> = path.stations(tolerance, limits)?;
            let mut attributes: Attributes = path.stored_at(&Vec::from_iter(stations.iter().map(|own| own.distance)));
            attributes.retain(|name: &str| ChannelKind::of(name).is_none());
            let points: Vec<Vec2> = stations.iter().map(|own: &Station| flat(own.position)).collect();
            profiles.push(Self { points, run: run_of(&path, &stations), attributes });
        }
        Ok(profiles)
    }

    /// Makes it run the other way. A closed one keeps its first point.
    pub(super) fn reverse(&mut self) {
        let (first, count, run) = (usize::from(self.run.wraps()), self.points.len(), &mut self.run);
        self.points[first..].reverse();
        run.creases[first..].reverse();
        run.coordinates = run.coordinates.iter().rev().map(|own: &f32| run.coordinates[run.gaps()] - own).collect();
        let source = |point: usize| Some((count - 1 + first - point) % count);
        self.attributes = self.attributes.map(|own: &Attribute| own.picked(Domain::Point, count, source));
    }

    /// Gives its attributes to a mesh whose vertices are rings of its points.
    pub(super) fn hand_on(&self, mesh: &mut PolyMesh) {
        let (count, source) = (mesh.positions().len(), |vertex: usize| Some(vertex % self.points.len()));
        for (name, values) in self.attributes.iter() {
            mesh.set_attribute(name, values.picked(Domain::Vertex, count, source));
        }
    }
}

pub(super) fn run_of(path: &Path, stations: &[Station]) -> Run {
    let distances =
        stations.iter().map(|own: &Station| own.distance as f32).chain(path.is_closed.then(|| path.length()));
    Run {
        coordinates: distances.collect(),
        creases: stations.iter().map(|own| Run::is_crease(own.before, own.after)).collect(),
    }
}

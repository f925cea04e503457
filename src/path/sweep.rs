//! Carrying a profile along a path.

use bevy::math::{Affine3A, DVec2, Mat3, Vec2, Vec3};

use super::Path;
use super::frames::{self, Facing, Frame};
use super::skin::{Run, Skin, filled_by_row};
use super::stations::{Station, Tolerance};
use crate::base::{Job, Limits, NodeError, math};
use crate::mesh::{Attribute, Attributes, Domain, PolyMesh, Selection, planar};
use crate::modify;
use crate::varying::{Copies, Driven, Varying};

/// The degrees of twist that one segment takes up, where a closed path needs some to join its own start.
const MOST_TWIST: f32 = 3.0;

/// How often the rings are tripled to follow a size that varies, and the mean error that calls for it, times `segments`.
const REFINEMENTS: usize = 2;
const ROUGHNESS: f32 = 0.5;

/// A flat cross-section, with Y up.
#[derive(Clone)]
pub(crate) struct Profile {
    pub(super) points: Vec<Vec2>,
    pub(super) run: Run,
}

impl Profile {
    pub fn circle(sides: u32) -> Self {
        let points = (0..sides).map(|side: u32| math::circle_point(f64::from(side) / f64::from(sides)));
        let coordinates = (0..=sides).map(|side: u32| std::f32::consts::TAU * side as f32 / sides as f32);
        Self {
            points: points.collect(),
            run: Run { coordinates: coordinates.collect(), creases: vec![false; sides as usize] },
        }
    }

    /// Paths as seen from the front, or from the side or above if they lie that way. A closed one runs anticlockwise, unless it is
    /// a hole in another. An open one runs to the left, so that it faces up.
    pub fn of(paths: &[Path], tolerance: Tolerance, limits: &Limits) -> Result<Vec<Self>, NodeError> {
        let all: Vec<Vec<Vec3>> =
            paths.iter().map(|own| own.flattened(tolerance, limits)).collect::<Result<_, NodeError>>()?;
        let size: Vec3 = math::bounds(all.iter().flatten().copied()).map_or(Vec3::ZERO, |(low, high)| high - low);
        let flat = |point: Vec3| match size.y >= size.z {
            _ if size.x < 1e-4 * size.y.min(size.z) => Vec2::new(-point.z, point.y),
            true => point.truncate(),
            false => Vec2::new(point.x, -point.z),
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
            let stations: Vec<Station> =
                if is_reversed { path.reversed() } else { path.clone() }.stations(tolerance, limits)?;
            profiles.push(Self {
                points: stations.iter().map(|own| flat(own.position)).collect(),
                run: run_of(path, &stations),
            });
        }
        Ok(profiles)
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

/// What [`sweep`] does. The `Sweep` node describes each field.
pub(crate) struct SweepOptions {
    pub profiles: Vec<Profile>,
    pub radius: Driven<f32>,
    pub scale: Driven<Vec2>,
    pub tilt: Driven<f32>,
    pub facing: Facing,
    pub has_caps: bool,
    pub tolerance: Tolerance,
    pub steps: u32,
}

/// The mesh along each path. All its faces are selected, and along an open path the weight rises from 0 to 1.
pub(crate) fn sweep(paths: &[Path], options: &SweepOptions, job: &Job) -> Result<PolyMesh, NodeError> {
    let (mut meshes, mut vertices, mut is_pinched): (Vec<PolyMesh>, u64, bool) = (Vec::new(), 0, false);
    let columns: u64 = options.profiles.iter().map(|own: &Profile| own.points.len() as u64).sum();
    for (index, path) in paths.iter().enumerate() {
        job.checkpoint(index as f32 / paths.len() as f32)?;
        let sampled = |steps: f32| {
            let longest: f32 = options.tolerance.longest.min(path.length() / steps);
            let mut stations: Vec<Station> = path.stations(Tolerance { longest, ..options.tolerance }, job.limits())?;
            options.facing.steer(&mut stations);
            Ok::<Vec<Station>, NodeError>(frames::blunted(stations))
        };
        let mut stations: Vec<Station> = sampled(options.steps as f32)?;
        let twist: f32 = if path.is_closed { frames::carried(&stations, options.facing).1.abs() } else { 0.0 };
        if twist / MOST_TWIST > options.steps as f32 {
            stations = sampled(twist / MOST_TWIST)?;
        }
        let check = |rings: usize| {
            let total: u64 = vertices + columns * rings as u64;
            job.limits().check_mesh(total, 4 * total).map(|()| total)
        };
        check(stations.len())?;
        if stations.len() > 1 + usize::from(path.is_closed) {
            let mut course = Course::new(path, stations, index, options)?;
            let may_ripple: bool =
                (options.radius.varies() || options.scale.varies()) && options.tolerance.longest.is_infinite();
            for _ in (0..REFINEMENTS).filter(|_| may_ripple) {
                let finer = Course::new(path, sampled(3.0 * course.stations.len() as f32)?, index, options)?;
                if course.strays_from(&finer) < ROUGHNESS / options.tolerance.segments as f32 {
                    break;
                }
                course = finer;
            }
            vertices = check(course.stations.len())?;
            meshes.push(course.mesh(options, &mut is_pinched, job)?);
        }
    }
    if is_pinched {
        job.warn("a bend is tighter than the profile is wide, so its inner side is pinched; use `RoundCorners` or a smaller profile");
    }
    Ok(if meshes.len() == 1 { meshes.remove(0) } else { PolyMesh::join(&meshes) })
}

/// A path that is ready to be swept.
struct Course<'a> {
    path: &'a Path,
    stations: Vec<Station>,
    /// Where the profile's X and Y point at each station, with their scales and the mitre.
    axes: Vec<[Vec3; 2]>,
    /// Those scales.
    sizes: Vec<Vec2>,
    /// Their mean.
    girth: f32,
    attributes: Attributes,
}

impl<'a> Course<'a> {
    fn new(path: &'a Path, stations: Vec<Station>, index: usize, options: &SweepOptions) -> Result<Self, NodeError> {
        let frames: Vec<Frame> = frames::frames(&stations, path.is_closed.then(|| path.exact_length()), options.facing);
        let mut attributes: Attributes = path.attributes_at(&stations);
        let (mut known, count) = (attributes.clone(), stations.len());
        let is_varying: bool = options.radius.varies() || options.scale.varies() || options.tilt.varies();
        let places = frames.iter().zip(&stations).filter(|_| is_varying).map(|(frame, own)| frame.placed(own.position));
        known.set(
            "id",
            known.get("id").cloned().unwrap_or_else(|| Attribute::new(Domain::Point, vec![index as f32; count])),
        );
        let rings = Copies { transforms: &places.collect::<Vec<Affine3A>>(), attributes: &known };
        let (radius, scale, tilt): (Varying<f32>, Varying<Vec2>, Varying<f32>) =
            (options.radius.on(&rings)?, options.scale.on(&rings)?, options.tilt.on(&rings)?);

        let (radii, tilts): (Option<&[f32]>, Option<&[f32]>) = (known.values("radius"), known.values("tilt"));
        let size = |ring: usize| scale.at(ring) * radius.at(ring) * radii.map_or(1.0, |own| own[ring].max(0.0));
        let axes = |ring: usize| {
            let frame: Frame = frames[ring].tilted(tilt.at(ring) + tilts.map_or(0.0, |own| own[ring]));
            let mitre: Mat3 = frames::mitre(&stations[ring]);
            [mitre * frame.right() * -size(ring).x, mitre * frame.up * size(ring).y]
        };
        let girth: f32 = (0..count).map(|ring: usize| size(ring).element_sum() / 2.0).sum::<f32>() / count as f32;
        attributes.retain(|name: &str| name != "length" && name != "tangent");
        Ok(Self {
            path,
            axes: (0..count).map(axes).collect(),
            sizes: (0..count).map(size).collect(),
            stations,
            girth,
            attributes,
        })
    }

    /// How far its sizes are from those of the same course with more stations, on average and as a share of its girth.
    fn strays_from(&self, finer: &Self) -> f32 {
        let error = |(station, size): (&Station, &Vec2)| {
            let next: usize = self.stations.partition_point(|own: &Station| own.distance < station.distance);
            let next: usize = next.clamp(1, self.stations.len() - 1);
            let (from, to): (f64, f64) = (self.stations[next - 1].distance, self.stations[next].distance);
            let share: f32 = ((station.distance - from) / (to - from).max(1e-30)).min(1.0) as f32;
            (self.sizes[next - 1].lerp(self.sizes[next], share) - *size).abs().max_element()
        };
        let sum: f32 = finer.stations.iter().zip(&finer.sizes).map(error).sum();
        sum / finer.stations.len() as f32 / finer.girth.max(f32::MIN_POSITIVE)
    }

    fn mesh(&self, options: &SweepOptions, is_pinched: &mut bool, job: &Job) -> Result<PolyMesh, NodeError> {
        let mut parts: Vec<PolyMesh> = Vec::new();
        for Profile { points, run } in &options.profiles {
            let mut positions: Vec<Vec3> =
                filled_by_row(self.stations.len(), points.len(), |ring: usize, column: usize| {
                    self.stations[ring].position
                        + self.axes[ring][0] * points[column].x
                        + self.axes[ring][1] * points[column].y
                });
            *is_pinched |= self.unfold(&mut positions, points);
            let around =
                Run { coordinates: run.coordinates.iter().map(|own: &f32| own * self.girth).collect(), ..run.clone() };
            let skin = Skin { positions, around, along: run_of(self.path, &self.stations) };
            parts.push(self.dressed(skin.into_mesh(options.has_caps && options.profiles.len() == 1), run));
        }
        let mut mesh: PolyMesh = if parts.len() == 1 { parts.remove(0) } else { PolyMesh::join(&parts) };
        if options.has_caps
            && options.profiles.len() > 1
            && !self.path.is_closed
            && options.profiles.iter().all(|own| own.run.wraps())
        {
            // Outlines that lie inside one another share a cap.
            mesh = modify::plug_holes(&mesh, job)?;
        }
        let ramp: Option<&[f32]> = mesh.attributes().values("along").filter(|_| !self.path.is_closed);
        mesh.set_selection(
            ramp.map_or(Selection::ALL, |own| Selection::new(own.to_vec(), vec![true; mesh.topology().face_count()])),
        );
        Ok(mesh)
    }

    /// Gives the rings the path's attributes.
    fn dressed(&self, mut mesh: PolyMesh, around: &Run) -> PolyMesh {
        let rings: Vec<u32> = filled_by_row(self.stations.len(), around.len(), |ring: usize, _| ring as u32);
        for (name, values) in self.attributes.iter() {
            let mut own: Attribute =
                values.picked(Domain::Vertex, rings.len(), |vertex: usize| Some(rings[vertex] as usize));
            if name == "along" && self.path.is_closed {
                // The first ring is also the last.
                own = mesh.convert(&own, Domain::Corner);
                own.numbers_mut().rchunks_mut(4).take(around.gaps()).for_each(|quad: &mut [f32]| quad[2..].fill(1.0));
            }
            mesh.set_attribute(name, own);
        }
        mesh
    }

    /// On the inner side of a tight bend, a line of the surface runs backwards. Each such stretch is drawn together
    /// to its middle, as pooling adjacent violators does for numbers, or to its mitre if it has one. Returns whether
    /// any had no mitre or several.
    fn unfold(&self, positions: &mut [Vec3], profile: &[Vec2]) -> bool {
        let (columns, rings) = (profile.len(), self.stations.len());
        let reach: f32 = profile.iter().map(|own: &Vec2| own.abs().element_sum()).fold(0.0, f32::max);
        let heading = |from: usize, to: usize| self.stations[from].after + self.stations[to].before;
        let may_fold = |ring: usize| {
            let ([a, b], [c, d], ahead) = (self.axes[ring - 1], self.axes[ring], heading(ring - 1, ring));
            let swing: f32 = (c - a).dot(ahead).abs().max((d - b).dot(ahead).abs());
            swing * reach > (self.stations[ring].position - self.stations[ring - 1].position).dot(ahead)
        };
        if !(1..rings).any(may_fold) {
            return false;
        }
        let mut has_pooled: bool = false;
        for column in 0..columns {
            // Each pool is its first ring, its position, and whether that is a mitre's.
            let mut pools: Vec<(usize, Vec3, bool)> = Vec::with_capacity(rings);
            for ring in 0..rings {
                let is_mitre: bool = self.stations[ring].before.dot(self.stations[ring].after) < 0.99;
                let mut own: (usize, Vec3, bool) = (ring, positions[ring * columns + column], is_mitre);
                while let Some(&(first, mean, has_mitre)) =
                    pools.last().filter(|last| (own.1 - last.1).dot(heading(own.0 - 1, own.0)) < -1e-5 * self.girth)
                {
                    // The two legs of a path that doubles back lie in each other anyway.
                    if self.stations[first].before.dot(self.stations[ring].after) < -0.9
                        || self.stations[ring - 1].distance == self.stations[ring].distance
                    {
                        break;
                    }
                    let share: f32 = (ring + 1 - own.0) as f32 / (ring + 1 - first) as f32;
                    has_pooled |= has_mitre == own.2;
                    own = (
                        first,
                        mean.lerp(own.1, if has_mitre == own.2 { share } else { own.2.into() }),
                        has_mitre || own.2,
                    );
                    pools.pop();
                }
                pools.push(own);
            }
            for (pool, &(first, mean, _)) in pools.iter().enumerate() {
                // A little of the path's own course is kept, so that no two vertices meet.
                let (end, step) = (
                    pools.get(pool + 1).map_or(rings, |next| next.0),
                    self.stations[first].after * 1e-3 * self.girth * reach,
                );
                (first..end).for_each(|ring: usize| {
                    positions[ring * columns + column] = mean + step * (ring - first) as f32 / (end - first) as f32
                });
            }
        }
        has_pooled
    }
}

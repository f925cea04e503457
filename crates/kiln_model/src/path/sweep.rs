//! Carrying a profile along a path.

use bevy_math::{Affine3A, Mat3, Vec2, Vec3};
use kiln_core::base::{Job, NodeError, math, words};
use kiln_core::mesh::{Attribute, Attributes, Domain, PolyMesh, Selection};
use kiln_core::path::{Path, Station, Tolerance};
use kiln_core::varying::{Copies, Driven, Varying};

use super::dome::Dome;
use super::frames::{Facing, Frame};
use super::profile::{Profile, run_of};
use super::skin::{Run, Skin, filled_by_row};
use super::{dome, frames};
use crate::modify;

/// The degrees of twist that one segment takes up, where a closed path needs some to join its own start.
const MOST_TWIST: f32 = 3.0;

/// How often the rings are tripled to follow a size or a tilt that varies.
const REFINEMENTS: usize = 2;

/// The mean errors, times `segments`, that call for more rings, and for a warning once there are no more.
const ROUGH: f32 = 0.5;
const LOST: f32 = 1.5;

/// What [`sweep`] does. The `Sweep` node describes each field.
pub struct SweepOptions {
    pub profiles: Vec<Profile>,
    pub radius: Driven<f32>,
    pub scale: Driven<Vec2>,
    pub tilt: Driven<f32>,
    pub facing: Facing,
    pub has_caps: bool,
    pub dome: Vec2,
    pub tolerance: Tolerance,
    pub steps: u32,
}

impl SweepOptions {
    /// Whether an expression changes the profile along the way.
    pub fn varies(&self) -> bool {
        self.radius.varies() || self.scale.varies() || self.tilt.varies()
    }

    /// The rings in the dome at each end.
    fn dome_rings(&self) -> [usize; 2] {
        let rings: usize = self.tolerance.segments.div_ceil(4).max(2) as usize;
        self.dome.to_array().map(|height: f32| if self.has_caps && height > 0.0 { rings } else { 0 })
    }
}

/// The mesh along each path. All its faces are selected, and along an open path the weight rises from 0 to 1.
pub fn sweep(paths: &[Path], options: &SweepOptions, job: &Job) -> Result<PolyMesh, NodeError> {
    let (mut meshes, mut vertices, mut pinch): (Vec<PolyMesh>, u64, Option<Vec3>) = (Vec::new(), 0, None);
    let mut loses_ripples: bool = false;
    let columns: u64 = options.profiles.iter().map(|own: &Profile| own.points.len() as u64).sum();
    for (index, path) in paths.iter().enumerate() {
        job.checkpoint(index as f32 / paths.len() as f32)?;
        let sampled = |steps: f32| {
            let longest: f32 = options.tolerance.longest.min(path.length() / steps);
            let mut stations: Vec<Station> = path.stations(Tolerance { longest, ..options.tolerance }, job.limits())?;
            options.facing.steer(&mut stations);
            Ok::<Vec<Station>, NodeError>(frames::blunted(stations))
        };
        let check = |rings: usize| {
            let total: u64 = vertices + columns * (rings + options.dome_rings().iter().sum::<usize>()) as u64;
            job.limits().check_mesh(total, 4 * total).map(|()| total)
        };
        // Each span has a ring or more, and sampling takes longer than counting.
        check(path.span_count())?;
        let mut stations: Vec<Station> = sampled(options.steps as f32)?;
        let twist: f32 = if path.is_closed { frames::carried(&stations, options.facing).1.abs() } else { 0.0 };
        if twist / MOST_TWIST > options.steps as f32 {
            stations = sampled(twist / MOST_TWIST)?;
        }
        check(stations.len())?;
        if stations.len() > 1 + usize::from(path.is_closed) {
            let mut course = Course::new(path, stations, index, options)?;
            for round in (0..=REFINEMENTS).filter(|_| options.varies() && options.tolerance.longest.is_infinite()) {
                let finer = Course::new(path, sampled(3.0 * course.stations.len() as f32)?, index, options)?;
                let error: f32 = course.strays_from(&finer) * options.tolerance.segments as f32;
                if error < ROUGH || round == REFINEMENTS {
                    loses_ripples |= error > LOST;
                    break;
                }
                course = finer;
            }
            vertices = check(course.stations.len())?;
            meshes.push(course.mesh(options, &mut pinch, job)?);
        }
    }
    if loses_ripples {
        job.warn("the size or the tilt changes faster than its segments can follow; raise `steps`, or set `spacing`");
    }
    if let Some(place) = pinch.map(words::place) {
        job.warn(format!(
            "a bend is tighter than the profile is wide, so its inner side is pinched at {place}; \
            use a smaller profile, or give the bend more room"
        ));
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
    /// In degrees.
    tilts: Vec<f32>,
    attributes: Attributes,
}

impl<'a> Course<'a> {
    fn new(path: &'a Path, stations: Vec<Station>, index: usize, options: &SweepOptions) -> Result<Self, NodeError> {
        let frames: Vec<Frame> = frames::frames(&stations, path.is_closed.then(|| path.exact_length()), options.facing);
        let mut attributes: Attributes = path.attributes_at(&stations);
        let (mut known, count) = (attributes.clone(), stations.len());
        let places =
            frames.iter().zip(&stations).filter(|_| options.varies()).map(|(frame, own)| frame.placed(own.position));
        known.set(
            "id",
            known.get("id").cloned().unwrap_or_else(|| Attribute::new(Domain::Point, vec![index as f32; count])),
        );
        let rings = Copies { transforms: &places.collect::<Vec<Affine3A>>(), attributes: &known };
        let (radius, scale, tilt): (Varying<f32>, Varying<Vec2>, Varying<f32>) =
            (options.radius.on(&rings)?, options.scale.on(&rings)?, options.tilt.on(&rings)?);

        let (radii, tilts): (Option<&[f32]>, Option<&[f32]>) = (known.values("radius"), known.values("tilt"));
        let size = |ring: usize| scale.at(ring) * radius.at(ring) * radii.map_or(1.0, |own| own[ring].max(0.0));
        let tilts: Vec<f32> = (0..count).map(|ring| tilt.at(ring) + tilts.map_or(0.0, |own| own[ring])).collect();
        let axes = |ring: usize| {
            let frame: Frame = frames[ring].tilted(tilts[ring]);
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
            tilts,
            attributes,
        })
    }

    /// How far its surface is from that of the same course with more stations, on average and as a share of its girth.
    fn strays_from(&self, finer: &Self) -> f32 {
        let roll = |tilt: f32| math::circle_point(f64::from(tilt) / 360.0);
        let error = |(ring, station): (usize, &Station)| {
            let next: usize = self.stations.partition_point(|own: &Station| own.distance < station.distance);
            let next: usize = next.clamp(1, self.stations.len() - 1);
            let (from, to): (f64, f64) = (self.stations[next - 1].distance, self.stations[next].distance);
            let share: f32 = ((station.distance - from) / (to - from).max(1e-30)).min(1.0) as f32;
            let by_size: Vec2 = self.sizes[next - 1].lerp(self.sizes[next], share) - finer.sizes[ring];
            let by_tilt: Vec2 =
                roll(self.tilts[next - 1]).lerp(roll(self.tilts[next]), share) - roll(finer.tilts[ring]);
            by_size.abs().max_element().max(by_tilt.length() * finer.girth)
        };
        let sum: f32 = finer.stations.iter().enumerate().map(error).sum();
        sum / finer.stations.len() as f32 / finer.girth.max(f32::MIN_POSITIVE)
    }

    fn mesh(&self, options: &SweepOptions, pinch: &mut Option<Vec3>, job: &Job) -> Result<PolyMesh, NodeError> {
        let mut parts: Vec<PolyMesh> = Vec::new();
        for profile @ Profile { points, run, .. } in &options.profiles {
            let mut positions: Vec<Vec3> =
                filled_by_row(self.stations.len(), points.len(), |ring: usize, column: usize| {
                    self.stations[ring].position
                        + self.axes[ring][0] * points[column].x
                        + self.axes[ring][1] * points[column].y
                });
            *pinch = pinch.or(self.unfold(&mut positions, points));
            let around =
                Run { coordinates: run.coordinates.iter().map(|own: &f32| own * self.girth).collect(), ..run.clone() };
            let mut skin = Skin { positions, around, along: run_of(self.path, &self.stations) };
            let mut lead: usize = 0;
            if options.dome_rings() != [0; 2] && run.wraps() && !self.path.is_closed {
                let domes: [Dome; 2] = self.domes(points, options);
                skin.add_domes(&domes);
                lead = domes[0].rings;
            }
            parts.push(self.dressed(skin.into_mesh(options.has_caps && options.profiles.len() == 1), profile, lead));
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

    /// The domes on the start and on the end of an outline's tube. An end of no width gets no rings.
    fn domes(&self, outline: &[Vec2], options: &SweepOptions) -> [Dome; 2] {
        let ((middle, reach), last) = (dome::middle_and_reach(outline), self.stations.len() - 1);
        [(0, 0, -self.stations[0].after), (1, last, self.stations[last].before)].map(|(end, ring, outward)| {
            let height: f32 = options.dome[end] * (reach * self.sizes[ring]).min_element();
            Dome {
                center: self.stations[ring].position + self.axes[ring][0] * middle.x + self.axes[ring][1] * middle.y,
                rise: outward * height,
                rings: if height > 0.0 { options.dome_rings()[end] } else { 0 },
            }
        })
    }

    /// Gives the mesh the attributes of the profile, and over those the path's. `lead` rings come before the path's start.
    fn dressed(&self, mut mesh: PolyMesh, profile: &Profile, lead: usize) -> PolyMesh {
        let (around, count): (&Run, usize) = (&profile.run, mesh.positions().len());
        profile.hand_on(&mut mesh);
        let station = |ring: usize, _| ring.saturating_sub(lead).min(self.stations.len() - 1) as u32;
        let rings: Vec<u32> = filled_by_row(count / around.len(), around.len(), station);
        for (name, values) in self.attributes.iter() {
            let mut own: Attribute = values.picked(Domain::Vertex, count, |vertex: usize| Some(rings[vertex] as usize));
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
    /// to its middle, as pooling adjacent violators does for numbers, or to its mitre if it has one. Returns where
    /// one had no mitre or several.
    fn unfold(&self, positions: &mut [Vec3], profile: &[Vec2]) -> Option<Vec3> {
        let (columns, rings) = (profile.len(), self.stations.len());
        let reach: f32 = profile.iter().map(|own: &Vec2| own.abs().element_sum()).fold(0.0, f32::max);
        let heading = |from: usize, to: usize| self.stations[from].after + self.stations[to].before;
        let may_fold = |ring: usize| {
            let ([a, b], [c, d], ahead) = (self.axes[ring - 1], self.axes[ring], heading(ring - 1, ring));
            let swing: f32 = (c - a).dot(ahead).abs().max((d - b).dot(ahead).abs());
            swing * reach > (self.stations[ring].position - self.stations[ring - 1].position).dot(ahead)
        };
        if !(1..rings).any(may_fold) {
            return None;
        }
        let mut pinch: Option<Vec3> = None;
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
                    pinch = pinch.or((has_mitre == own.2).then_some(self.stations[ring].position));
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
        pinch
    }
}

//! Flat cumulus clouds, grown with snaxels (Modarresiyazdi 2017).
//!
//! The outline is a *snake*: a ring of *snaxels* that slide along the edges of a triangulation and
//! multiply at its points. Runs of snaxels form *curves*, each of which swells into a bulge and splits
//! when it gets too long. Curves grow in *clusters*, one cluster after another.
//!
//! The growth is simulated once, on fixed steps. Its history then gives the outline at any time.

mod clusters;
mod curves;
mod fill;
mod front;
mod history;
mod options;
mod snake;
mod speed;
mod tessellation;
#[cfg(test)]
mod tests;
mod tile;

use bevy::math::{Vec2, Vec3};

use self::history::History;
pub(crate) use self::options::CloudOptions;
pub use self::options::{BulgeProfile, Interval, LengthLimit};
use self::snake::Snake;
use crate::base::{Job, NodeError};
use crate::mesh::{MeshBuilder, PolyMesh};

/// The whole life of one cloud, which starts at the origin and lies in the XY plane.
pub(crate) struct CloudGrowth {
    history: History,
    steps: u32,
    step_seconds: f32,
    spacing: f32,
    /// The least and greatest corner of the box around the grown cloud.
    bounds: (Vec2, Vec2),
}

impl CloudGrowth {
    /// Grows the cloud to its end.
    pub fn new(options: &CloudOptions, job: &Job) -> Result<Self, NodeError> {
        options.check()?;
        let Snake { mut history, steps, .. } = clusters::grow(options, job, |_: &Snake| {})?;
        history.shrink_to_fit();
        let (low, high): (Vec2, Vec2) = (history.outline(steps as f32))
            .fold((Vec2::ZERO, Vec2::ZERO), |(low, high), corner: Vec2| (low.min(corner), high.max(corner)));
        Ok(Self {
            history,
            steps,
            step_seconds: speed::STRIDE * options.spacing / options.speed.max,
            spacing: options.spacing,
            bounds: (low * options.spacing, high * options.spacing),
        })
    }

    /// How long the growth takes, in seconds.
    pub fn duration(&self) -> f32 {
        self.steps as f32 * self.step_seconds
    }

    /// The cloud at a time, as triangles that face +Z. The vertices are the outline, anticlockwise.
    ///
    /// UVs span the box around the grown cloud, so a texture stays still while the cloud uncovers it.
    pub fn mesh_at(&self, seconds: f32) -> PolyMesh {
        let outline: Vec<Vec2> = self.outline_at(seconds);
        let (low, high): (Vec2, Vec2) = self.bounds;
        let uvs: Vec<Vec2> = (outline.iter())
            .map(|corner: &Vec2| Vec2::new(corner.x - low.x, high.y - corner.y) / (high - low))
            .collect();
        let triangles: Vec<[u32; 3]> = fill::triangulate(&outline);

        let mut builder = MeshBuilder::default();
        builder.positions = outline.iter().map(|corner: &Vec2| corner.extend(0.0)).collect();
        builder.uvs = vec![triangles.as_flattened().iter().map(|&corner: &u32| uvs[corner as usize]).collect()];
        builder.normals = vec![Vec3::Z; 3 * triangles.len()];
        for triangle in triangles {
            builder.face(triangle.map(|corner: u32| corner as usize));
        }
        builder.build_unchecked()
    }

    /// The outline at a time: a simple polygon, anticlockwise.
    fn outline_at(&self, seconds: f32) -> Vec<Vec2> {
        let end: f32 = self.steps as f32;
        // `max` also turns a NaN into the start.
        let time: f32 = if seconds >= self.duration() { end } else { (seconds / self.step_seconds).max(0.0).min(end) };
        self.history.outline(time).map(|corner: Vec2| corner * self.spacing).collect()
    }
}

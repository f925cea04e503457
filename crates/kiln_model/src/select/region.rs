//! Combining volumes (Lewis, table 2).

use bevy_math::Vec3;
use bevy_reflect::Reflect;
use kiln_core::base::NodeError;
use kiln_core::parameters;

use super::falloff::NEARLY_ONE;
use super::{Falloff, Shape, Solid, Volume, VolumeContext, volumes};

/// How a volume changes what the volumes before it selected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_kiln::select::region"]
pub enum Operation {
    /// Replaces it.
    Set,
    /// Adds to it.
    #[default]
    Or,
    /// Inverts it inside the volume.
    Xor,
    /// Keeps only its part inside the volume.
    And,
    /// Removes its part inside the volume.
    AndNot,
}

parameters! {
    /// A volume and what it does to the selection.
    #[type_path = "bevy_kiln::select::region"]
    pub struct Region {
        /// The volume.
        shape: Shape = volumes::Sphere::default().into(),
        /// How it changes what the volumes before it selected.
        op: Operation = Operation::Or,
    }
}

impl<T: Volume> From<T> for Region {
    fn from(volume: T) -> Self {
        Self::default().shape(volume)
    }
}

impl Region {
    /// What `make` gives for each region of a node's `volumes`. An error about a field says which volume has it.
    #[doc(hidden)]
    pub fn each<T>(regions: &[Self], make: impl Fn(&Self) -> Result<T, NodeError>) -> Result<Vec<T>, NodeError> {
        let one = |(index, region): (usize, &Self)| match make(region) {
            Err(NodeError::Parameter { field, reason }) => {
                Err(NodeError::parameter(format!("volumes[{index}].shape.{field}"), reason))
            }
            other => other,
        };
        regions.iter().enumerate().map(one).collect()
    }
}

/// A point this close to a volume, as a share of its coordinates, is on it whatever the rounding.
const ON_SURFACE: f32 = 1e-6;

/// A list of regions as one solid, with its fall-off.
pub struct Brush<'a> {
    parts: Vec<(Operation, Box<dyn Solid>)>,
    falloff: &'a Falloff,
    reach: f32,
}

impl<'a> Brush<'a> {
    /// `reach` is how far outside the volumes the weight extends.
    pub fn new(regions: &[Region], falloff: &'a Falloff, reach: f32, cx: &VolumeContext) -> Result<Self, NodeError> {
        falloff.check("curve")?;
        let parts = Region::each(regions, |region: &Region| Ok((region.op, region.shape.solid(cx)?)))?;
        Ok(Self { parts, falloff, reach })
    }

    /// The signed distance to the combined volume, for a point that was or was not selected before.
    ///
    /// The surface of each volume counts as inside it, so one that lies flush with a face takes
    /// effect on that face, whether it adds or removes.
    /// Beyond `limit`, it is only some distance on the right side.
    pub fn distance_up_to(&self, point: Vec3, limit: f32, was_selected: bool) -> f32 {
        let slack: f32 = ON_SURFACE * point.abs().max_element().max(0.1);
        let limit: f32 = 1.01 * limit + 4.0 * slack;
        let start: f32 = if was_selected { f32::NEG_INFINITY } else { f32::INFINITY };
        self.parts.iter().fold(start, |before: f32, (op, solid)| {
            let own: f32 = solid.distance_up_to(point, limit) - slack;
            match op {
                Operation::Set => own,
                Operation::Or => before.min(own),
                Operation::Xor => before.min(own).max(-before.max(own)),
                Operation::And => before.max(own),
                Operation::AndNot => before.max(-own),
            }
        })
    }

    pub(super) fn contains(&self, point: Vec3, was_selected: bool) -> bool {
        self.distance_up_to(point, 0.0, was_selected) <= 0.0
    }

    /// The weight of a point that had the weight `before`.
    pub(super) fn weight(&self, point: Vec3, before: f32) -> f32 {
        let weight =
            |was_selected: bool| self.falloff.weight(self.distance_up_to(point, self.reach, was_selected), self.reach);
        if before == 0.0 || before == 1.0 {
            return weight(before == 1.0);
        }
        let (without, with) = (weight(false), weight(true));
        (without + (with - without) * before).clamp(0.0, 1.0)
    }

    /// The weight of a point that is near the selection but not part of it.
    pub(super) fn fringe_weight(&self, point: Vec3, before: f32) -> f32 {
        if self.reach == 0.0 && before.fract() == 0.0 {
            return 0.0;
        }
        match self.weight(point, before) {
            1.0 if self.reach > 0.0 => NEARLY_ONE,
            1.0 => 0.0,
            weight => weight,
        }
    }
}

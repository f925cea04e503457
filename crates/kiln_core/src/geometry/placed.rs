//! Placed copies, which act as the faces that they stand for, and stay copies for as long as that comes to the same.

use std::sync::Arc;

use bevy_math::Affine3A;
use serde::{Deserialize, Serialize};

use super::place::is_square;
use super::{Geometry, Instances, Rig};
use crate::base::{Limits, NodeError, math};
use crate::mesh::{Attribute, Domain};
use crate::path::Points;

/// The greatest prime that an `f32` holds along with every whole number below it.
const IDS: f64 = 16_777_213.0;

/// What copies are to a modifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// They lie on the mesh, and it leaves them alone.
    Scattered,
    /// They stand for faces of the mesh.
    Placed,
}

impl Instances {
    #[doc(hidden)]
    pub fn is_placed(&self) -> bool {
        self.role == Role::Placed
    }
}

impl Geometry {
    #[doc(hidden)]
    pub fn has_placed_copies(&self) -> bool {
        self.instances.iter().any(Instances::is_placed)
    }

    /// Whether it has copies that modifiers leave alone.
    #[doc(hidden)]
    pub fn has_scattered_copies(&self) -> bool {
        self.instances.iter().any(|own: &Instances| !own.is_placed() && !own.transforms.is_empty())
    }

    #[doc(hidden)]
    pub fn with_placed_realized(&self, limits: &Limits) -> Result<Self, NodeError> {
        self.realized_where(Instances::is_placed, limits)
    }

    /// The same with its placed copies moved. Those that this shears become part of the mesh.
    #[doc(hidden)]
    pub fn with_placed_moved(mut self, map: &Affine3A, limits: &Limits) -> Result<Self, NodeError> {
        for own in self.instances.iter_mut().filter(|own| own.is_placed()) {
            own.transforms = math::all_moved(&own.transforms, map);
        }
        self.realized_where(|own: &Instances| own.is_placed() && !own.transforms.iter().all(is_square), limits)
    }

    /// Changes what each set of placed copies is made of.
    pub(crate) fn edit_placed(&mut self, change: impl Fn(&mut Self)) {
        self.instances
            .iter_mut()
            .filter(|own| own.is_placed())
            .for_each(|own| change(Arc::make_mut(&mut own.geometry)));
    }

    fn realized_where(&self, is_chosen: impl Fn(&Instances) -> bool, limits: &Limits) -> Result<Self, NodeError> {
        let (chosen, instances): (Vec<Instances>, Vec<Instances>) = self.instances.iter().cloned().partition(is_chosen);
        Ok(Self { instances, ..Self { instances: chosen, ..self.clone() }.realized(limits)? })
    }

    /// All of it once for each of `count` places, as real faces that are selected. `copy` counts them, and each has
    /// ids of its own.
    #[doc(hidden)]
    pub fn repeated(&self, count: u32, place: impl Fn(f32) -> Affine3A, limits: &Limits) -> Result<Self, NodeError> {
        Limits::check("copies", count.into(), limits.instances)?;
        Limits::check("points", u64::from(count) * self.points.len() as u64, limits.instances)?;
        let numbers: Vec<f32> = (0..count).map(|copy: u32| copy as f32).collect();
        let mut places = Points::new(numbers.iter().copied().map(place).collect());
        let numbers = Attribute::new(Domain::Point, numbers);
        ["id", "copy"].into_iter().for_each(|name: &str| places.set_attribute(name, numbers.clone()));

        let (model, mut all): (Self, Self) = (self.realized(limits)?, Self::default());
        all.place(&places, &[&model], &vec![0; places.len()], Role::Placed, limits)?;
        all = all.realized(limits)?;
        if let Some(inner) = model.mesh.attributes().get("id").map(|own| model.mesh.convert(own, Domain::Face)) {
            let inner: &[f32] = inner.values().unwrap_or_default();
            let mixed = |own: f32, copy: u32| ((f64::from(own) * f64::from(count) + f64::from(copy)) % IDS) as f32;
            let of_copy = |copy: u32| inner.iter().map(move |&own: &f32| mixed(own, copy));
            let ids: Vec<f32> = (0..count).flat_map(of_copy).collect();
            if !ids.is_empty() {
                all.mesh.set_attribute("id", Attribute::new(Domain::Face, ids));
            }
        }
        if model.points.len() > 0 {
            let sets: Vec<Points> = places.transforms.iter().map(|own| model.points.transformed(own)).collect();
            all.points = Points::join_apart(sets.iter());
        }
        Ok(Self { rig: model.rig.map(Rig::mixed), ..all })
    }
}

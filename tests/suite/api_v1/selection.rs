//! The `select` module and its volumes.

use std::fmt::Debug;

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::select::{Element, Falloff, Operation, Region, Shape, Solid, Volume, VolumeContext, volumes};
use bevy_kiln::{IntoField, Job, NodeError, nodes};

use super::pins::Reflected;

options!(Element: Vertex, Edge, Face);
options!(Operation: Set, Or, Xor, And, AndNot);
implements!(Element, Operation: Copy + Eq);
options!(Falloff: Linear, Smooth, Exponential);
const _: fn(Vec<Vec2>) -> Falloff = Falloff::Curve;

implements!(Shape: Clone + Debug + PartialEq + Reflected);
const _: fn(&Shape) -> &'static str = Shape::name;

fn any_volume<T: Volume>() {
    fn implied<T: Reflected + Default + Clone>() {}
    implied::<T>();
    let _: &'static str = T::NAME;
    let _: fn(&T, &VolumeContext) -> Result<Box<dyn Solid>, NodeError> = T::solid;
    let _: fn(&Shape) -> Option<&T> = Shape::get::<T>;
    let _: fn(&mut Shape) -> Option<&mut T> = Shape::get_mut::<T>;
    let _: fn(T) -> Shape = From::from;
    let _: fn(T) -> Shape = IntoField::into_field;
    let _: fn(T) -> Region = From::from;
}

fn regions<T: Into<Region>>() {
    let _: fn(nodes::Select, T) -> nodes::Select = nodes::Select::volume;
}

implements!(Box<dyn Solid>, VolumeContext<'static>: Sized);

fn any_solid<T: Solid>() {
    let _: fn(&T, Vec3) -> f32 = T::distance;
    let _: fn(&T, Vec3, f32) -> f32 = T::distance_up_to;
}

fn closure_solids<F: Fn(Vec3) -> f32 + Send + Sync>() {
    any_solid::<F>();
}

fields!(VolumeContext<'static> { job: &'static Job, meshes: &'static [&'static PolyMesh] });

/// A volume has these fields and defaults, and its type's name in files.
macro_rules! volume {
    ($name:ident $fields:tt) => {
        declared!(volumes::$name $fields);
        assert_eq!(<volumes::$name as Volume>::NAME, stringify!($name));
    };
}

#[test]
fn the_volumes_keep_their_names_and_defaults() {
    let diamond = || vec![Vec2::X / 2.0, Vec2::Y / 2.0, Vec2::NEG_X / 2.0, Vec2::NEG_Y / 2.0];
    declared!(Region { shape: Shape = volumes::Sphere::default().into(), op: Operation = Operation::Or });
    volume!(Sphere { center: Vec3 = Vec3::ZERO, radius: f32 = 0.5 });
    volume!(Box { center: Vec3 = Vec3::ZERO, size: Vec3 = Vec3::ONE, rotation: Vec3 = Vec3::ZERO });
    volume!(Cylinder { center: Vec3 = Vec3::ZERO, radius: f32 = 0.5, height: f32 = 1.0, rotation: Vec3 = Vec3::ZERO });
    volume!(Cone { center: Vec3 = Vec3::ZERO, radius: f32 = 0.5, height: f32 = 1.0, rotation: Vec3 = Vec3::ZERO });
    volume!(Torus { center: Vec3 = Vec3::ZERO, radius: f32 = 0.5, tube: f32 = 0.2, rotation: Vec3 = Vec3::ZERO });
    volume!(Pyramid { center: Vec3 = Vec3::ZERO, size: Vec3 = Vec3::ONE, rotation: Vec3 = Vec3::ZERO });
    volume!(Superellipsoid {
        center: Vec3 = Vec3::ZERO,
        size: Vec3 = Vec3::ONE,
        exponents: Vec2 = Vec2::ONE,
        rotation: Vec3 = Vec3::ZERO,
    });
    volume!(Hull { points: Vec<Vec3> = vec![Vec3::ZERO], margin: f32 = 0.0 });
    volume!(Mesh { solid: u32 = 0 });
    declared!(volumes::View {
        eye: Vec3 = Vec3::new(0.0, 0.0, 10.0),
        target: Vec3 = Vec3::ZERO,
        up: Vec3 = Vec3::Y,
        perspective: bool = false,
    });
    volume!(Rectangle {
        center: Vec2 = Vec2::ZERO,
        size: Vec2 = Vec2::ONE,
        view: volumes::View = volumes::View::default(),
    });
    volume!(Ellipse {
        center: Vec2 = Vec2::ZERO,
        size: Vec2 = Vec2::ONE,
        view: volumes::View = volumes::View::default(),
    });
    volume!(Lasso { points: Vec<Vec2> = diamond(), view: volumes::View = volumes::View::default() });
    volume!(Polyline { points: Vec<Vec2> = diamond(), view: volumes::View = volumes::View::default() });
}

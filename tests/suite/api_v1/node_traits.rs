//! What a node is written against: its traits, ports and context, and the values that flow.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_kiln::cloud::FlatCloud;
use bevy_kiln::mesh::{PolyMesh, Selection, Topology};
use bevy_kiln::patches::PatchSet;
use bevy_kiln::retile::Attachment;
use bevy_kiln::texture::{Bitmap, Surface, Texture};
use bevy_kiln::{
    Animated, Context, Geometry, Instances, Job, KilnNode, Limits, NodeError, NodeOutput, Port, PortValue, Pose,
    Product, Source,
};

use super::pins::Reflected;

fn any_node<T: KilnNode>() {
    fn implied<T: Reflected + Default + Clone, Output: NodeOutput>() {}
    implied::<T, T::Output>();
    let _: (&'static str, &'static str, &'static [Port]) = (T::NAME, T::CATEGORY, T::INPUTS);
    let _: fn(&T, &Context) -> Result<T::Output, NodeError> = T::evaluate;
    let _: fn(&T, usize) -> bool = T::reads;
}

fn any_value<T: PortValue>() {
    fn implied<T: Any + Send + Sync>() {}
    fn gives<Output: NodeOutput<Value = Value> + Send + Sync, Value>() {}
    implied::<T>();
    gives::<T, T>();
    gives::<Animated<T>, T>();
    let _: &'static str = T::NAME;
    let _: fn(&T) -> usize = T::heap_bytes;
    let _: fn(&T) -> Result<(), NodeError> = T::check;
    let _: fn(&T) -> Option<&dyn PartialReflect> = T::as_field;
    let _: [fn(&'static str) -> Port; 3] = [Port::required::<T>, Port::optional::<T>, Port::many::<T>];
}

fn any_output<T: NodeOutput>() {
    any_value::<T::Value>();
}

implements!(Geometry, Product, Texture, Arc<Surface>, PatchSet, FlatCloud, Attachment: PortValue);
implements!(f64, Vec3, Color, Pose, Vec<(f32, Color)>, Vec<Vec2>: PortValue);

implements!(Port: Copy + Debug + Eq);
const _: [Port; 4] = [Port::MESH, Port::required::<f64>("a"), Port::optional::<f64>("b"), Port::many::<f64>("c")];

fn animations<T: PortValue, At: Fn(f64, &Job) -> Result<T, NodeError> + Send + Sync + 'static>() {
    let _: fn(f64, At) -> Animated<T> = Animated::new;
    let _: fn(Animated<T>, usize) -> Animated<T> = Animated::holding;
}

implements!(Context<'static>: Sized);

fn contexts<'a, T: PortValue>(
    cx: &Context<'a>,
    choose: impl FnOnce(&PolyMesh) -> Selection,
    change: impl FnOnce(&PolyMesh) -> Result<PolyMesh, NodeError>,
) {
    let _: fn(&Context<'a>) -> &'a Job = Context::job;
    let _: fn(&Context<'a>, &str) -> Result<&'a T, NodeError> = Context::input::<T>;
    let _: fn(&Context<'a>, &str) -> Option<&'a T> = Context::optional::<T>;
    let _: fn(&Context<'a>, &Source) -> Result<&'a T, NodeError> = Context::file::<T>;
    let _: Option<&'a T> = Context::many::<T>(cx, &String::new()).next();
    let _: Result<Geometry, NodeError> = Context::select(cx, choose);
    let _: Result<Geometry, NodeError> = Context::modify(cx, change);
}

implements!(Product: Clone + Debug);
const _: fn(Geometry, Affine3A) -> Product = Product::Geometry;
const _: fn(Bitmap) -> Product = Product::Image;
const _: fn(Arc<[Vec<Vec3>]>) -> Product = Product::Lines;

implements!(Geometry: Clone + Debug + Default + PartialEq + From<PolyMesh>);
fields!(Geometry { mesh: PolyMesh, materials: Vec<Option<Arc<Surface>>>, instances: Vec<Instances> });
const _: fn(&Geometry, PolyMesh) -> Geometry = Geometry::with_mesh;
const _: fn(&mut Geometry, &Arc<Surface>) = Geometry::apply_material;
const _: fn(&Geometry, &Limits) -> Result<Geometry, NodeError> = Geometry::realized;
const _: fn(&Geometry, u32) -> Option<&Arc<Surface>> = Geometry::material;

fn geometries<'a>(parts: impl IntoIterator<Item = &'a Geometry>, count: impl Fn(&Topology) -> usize) {
    let whole: Geometry = Geometry::join(parts);
    let _: u64 = Geometry::total(&whole, count);
}

implements!(Instances: Clone + Debug + PartialEq);
fields!(Instances { geometry: Arc<Geometry>, transforms: Arc<[Affine3A]> });
const _: fn(&Geometry, Vec<Affine3A>, &Limits) -> Result<Instances, NodeError> = Instances::new;

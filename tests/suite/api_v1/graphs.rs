//! Graphs built in code, with their parameters and sources.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_kiln::{
    Arguments, Arithmetic, Chain, Graph, IntoField, IntoStep, KilnNode, Param, ParamValue, Pose, Source, Step,
};

use super::pins::Reflected;

implements!(Graph: Clone + Debug + Default + TypePath + Asset + From<Chain>);
const _: fn() -> Graph = Graph::new;
const _: fn(Graph, Param) -> Graph = Graph::param;
const _: fn(Graph, Chain) -> Graph = Graph::chain;
const _: fn(&Graph) -> &[Param] = Graph::params;

implements!(Chain: Clone + Debug);
implements!(Step: Clone + Debug + IntoStep);

fn chains(name: impl Into<String>, step: impl IntoStep, node: impl KilnNode) {
    let chain: Chain = Chain::new(name);
    let _: Chain = Chain::then(chain, step).then(node);
}

fn steps<T: IntoStep, Text: Into<String>>() {
    let _: fn(T) -> Step = IntoStep::into_step;
    let _: fn(T, Text) -> Step = IntoStep::named;
    let _: fn(T, Text, &'static str) -> Step = IntoStep::input;
    let _: fn(T, &'static str, Text) -> Step = IntoStep::input;
    let _: fn(T, Text, &'static str) -> Step = IntoStep::bind;
    let _: fn(T, &'static str, Text) -> Step = IntoStep::bind;
    let _: fn(T) -> Step = IntoStep::bypassed;
}

implements!(Param: Clone + Debug + PartialEq);
fields!(Param { name: String, default: ParamValue, range: Option<(f64, f64)>, doc: String });

fn params<Text: Into<String>, Value: Into<ParamValue>, Min: Into<f64>, Max: Into<f64>>() {
    let _: fn(Text, Value) -> Param = Param::new;
    let _: fn(Param, Min, Max) -> Param = Param::range;
    let _: fn(Param, Text) -> Param = Param::doc;
}

implements!(ParamValue: Clone + Debug + PartialEq + Reflected);
implements!(ParamValue: From<bool> + From<i32> + From<i64> + From<u32> + From<f32> + From<f64>);
implements!(ParamValue: From<Vec2> + From<Vec3> + From<Color> + From<Srgba> + From<LinearRgba>);
implements!(ParamValue: for<'a> From<&'a str> + From<String> + From<Source>);
const _: fn(bool) -> ParamValue = ParamValue::Bool;
const _: fn(i64) -> ParamValue = ParamValue::Int;
const _: fn(f64) -> ParamValue = ParamValue::Float;
const _: fn(Vec2) -> ParamValue = ParamValue::Vec2;
const _: fn(Vec3) -> ParamValue = ParamValue::Vec3;
const _: fn(Color) -> ParamValue = ParamValue::Color;
const _: fn(String) -> ParamValue = ParamValue::Text;
const _: fn(Source) -> ParamValue = ParamValue::Source;
const _: fn(&ParamValue) -> Option<f64> = ParamValue::as_f64;

implements!(Arguments: Clone + Debug + Default + PartialEq + Reflected);
const _: for<'a> fn(&'a Arguments, &str) -> Option<&'a ParamValue> = Arguments::get;
const _: fn(&mut Arguments, &str) = Arguments::reset;

fn arguments<Value: Into<ParamValue>>() {
    let _: fn(Arguments, &str, Value) -> Arguments = Arguments::with;
    let _: fn(&mut Arguments, &str, Value) = Arguments::set;
}

implements!(Source: Clone + Debug + Default + Display + Eq + Hash + Reflected + for<'a> From<&'a str> + From<String>);
implements!(&str, String: IntoField<Source>);

fn handles<A: Asset>() {
    let _: fn(Handle<A>) -> ParamValue = From::from;
    let _: fn(Handle<A>) -> Source = From::from;
    let _: fn(Handle<A>) -> Source = IntoField::into_field;
}

options!(Arithmetic: Add, Subtract, Multiply, Divide, Remainder, Power, Min, Max);
implements!(Arithmetic: Copy + Eq);

const _: fn(&Pose) -> Affine3A = Pose::affine;

#[test]
fn a_pose_keeps_its_defaults() {
    declared!(Pose { translation: Vec3 = Vec3::ZERO, rotation: Vec3 = Vec3::ZERO, scale: Vec3 = Vec3::ONE });
}

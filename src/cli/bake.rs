//! `kiln bake`.

use std::path::PathBuf;
use std::time::Duration;

use bevy::math::{Vec2, Vec3};
use serde_json::json;

use super::session::{Session, Variant};
use super::{Failure, print};
use crate::base::words;
use crate::format::export::{self, Format};
use crate::graph::{Evaluation, Plan, fields};
use crate::mesh::Topology;
use crate::{Param, ParamValue, Product, disk};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The graph file
    file: PathBuf,
    /// Sets a parameter; a path starts at the working directory
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_setting)]
    settings: Vec<(String, String)>,
    /// Multiplies every resolution
    #[arg(long, value_name = "FACTOR")]
    detail: Option<f32>,
    /// Varies every seed in the graph
    #[arg(long, value_name = "NUMBER", default_value_t = 0)]
    seed: u32,
    /// The moment of the growth to bake [default: its end]
    #[arg(long, value_name = "SECONDS", value_parser = parse_time, allow_negative_numbers = true)]
    time: Option<f64>,
    /// The file to write: .glb, .svg, .png, or .obj with its .mtl and textures beside it
    #[arg(short, long, value_name = "OUT")]
    output: Option<String>,
    /// Prints sizes and times as JSON
    #[arg(long)]
    stats: bool,
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

fn parse_time(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0)
        .ok_or("expected a number of seconds from 0 up")
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { detail, seed, time, ref output, .. } = *arguments;
    output.as_deref().map(Format::of).transpose().map_err(|error| Failure::Usage(error.to_string()))?;
    let session = Session::open(&arguments.file)?;
    let mut variant = Variant { detail, seed, time, ..Variant::default() };
    for (name, text) in &arguments.settings {
        variant.overrides.set(name, setting(&session.plan, name, text).map_err(Failure::Work)?);
    }
    let evaluation: Evaluation = session.evaluate(&variant)?;
    if let Some(path) = output {
        let products: Vec<(String, Product)> =
            evaluation.outputs.iter().map(|each| (each.name.clone(), each.product.clone())).collect();
        export::losses(path, &products).iter().for_each(|loss: &String| eprintln!("warning: {loss}"));
        let files = export::files(path, &products, &session.limits)?.into_iter();
        disk::write_all(&Vec::from_iter(files.map(|(path, bytes)| (PathBuf::from(path), bytes))))?;
    }
    if arguments.stats {
        print(&format!("{}\n", stats(&session.plan, &evaluation)))?;
    } else if output.is_none() {
        eprintln!("{} evaluates; pass -o OUT to write it, or --stats for its size", arguments.file.display());
    }
    Ok(())
}

/// The value of `--set name=text`, read as the type of that parameter's default.
fn setting(plan: &Plan, name: &str, text: &str) -> Result<ParamValue, String> {
    let file: &str = plan.file.as_deref().unwrap_or_default();
    let unknown =
        || format!("{file}: {}", words::unknown("parameter", name, plan.params.iter().map(|param| &*param.name)));
    let Param { default, .. } = plan.params.iter().find(|param| param.name == name).ok_or_else(unknown)?;
    let numbers: Option<Vec<f32>> =
        text.trim_matches(['(', ')', ' ']).split(',').map(|part| part.trim().parse().ok()).collect();
    let value: Option<ParamValue> = match (default, numbers.as_deref()) {
        (ParamValue::Bool(_), _) => text.trim().to_lowercase().parse::<bool>().ok().map(ParamValue::from),
        (ParamValue::Int(_) | ParamValue::Float(_), _) => text.trim().parse::<f64>().ok().map(ParamValue::from),
        (ParamValue::Vec2(_), Some(&[x, y])) => Some(Vec2::new(x, y).into()),
        (ParamValue::Vec3(_), Some(&[x, y, z])) => Some(Vec3::new(x, y, z).into()),
        (ParamValue::Vec2(_) | ParamValue::Vec3(_), _) => None,
        (ParamValue::Color(_), _) => fields::parse_color(text.trim()).ok().map(ParamValue::from),
        (ParamValue::Text(_) | ParamValue::Source(_), _) => Some(text.into()),
    };
    let has_comma: bool = default.as_f64().is_some() && numbers.is_some_and(|numbers| numbers.len() == 2);
    let advice: &str = if has_comma { "; write a point in place of the decimal comma" } else { "" };
    value.ok_or_else(|| format!("{file}: `{name}` must be {}, not {text:?}{advice}", default.kind()))
}

fn stats(plan: &Plan, evaluation: &Evaluation) -> serde_json::Value {
    let milliseconds = |duration: Duration| duration.as_micros() as f64 / 1000.0;
    let runs = || plan.nodes.iter().zip(&evaluation.reports).filter_map(|(node, report)| Some((node, report.ran?)));
    let total = |count: fn(&Topology) -> usize| {
        let each =
            |product: &Product| if let Product::Geometry(geometry, _) = product { geometry.total(count) } else { 0 };
        evaluation.outputs.iter().map(|output| each(&output.product)).sum::<u64>()
    };
    json!({
        "eval_ms": milliseconds(runs().map(|(_, ran)| ran).sum()),
        "vertices": total(Topology::vertex_count),
        "faces": total(Topology::face_count),
        "triangles": total(Topology::triangle_count),
        "duration_s": evaluation.duration,
        "nodes": runs().map(|(node, ran)| json!({ "name": node.wired.name, "ms": milliseconds(ran) })).collect::<Vec<_>>(),
    })
}

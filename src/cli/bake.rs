//! `kiln bake`.

use std::path::PathBuf;
use std::time::Duration;

use kiln_core::mesh::Topology;
use kiln_formats::export;
use kiln_formats::export::Format;
use kiln_graph::{Evaluation, Plan, Product};
use serde_json::json;

use super::session::{Session, Variant};
use super::settings::Setting;
use super::{Failure, print, settings};
use crate::disk;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The graph file
    file: PathBuf,
    /// Sets a parameter; a path starts at the working directory
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = settings::parse)]
    settings: Vec<Setting>,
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
    let overrides = settings::read(&session.plan, &arguments.settings).map_err(Failure::Work)?;
    let variant = Variant { overrides, detail, seed, time };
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

fn stats(plan: &Plan, evaluation: &Evaluation) -> serde_json::Value {
    let milliseconds = |duration: Duration| duration.as_micros() as f64 / 1000.0;
    let runs = || plan.nodes.iter().zip(&evaluation.reports).filter_map(|(node, report)| Some((node, report.ran?)));
    let total = |count: fn(&Topology) -> usize| {
        let each =
            |product: &Product| if let Product::Geometry(geometry, _) = product { geometry.total(count) } else { 0 };
        evaluation.outputs.iter().map(|output| each(&output.product)).sum::<u64>()
    };
    let mut attributes = serde_json::Map::new();
    for output in &evaluation.outputs {
        let Product::Geometry(geometry, _) = &output.product else { continue };
        let sets = geometry.instances.iter().map(|each| &each.attributes).chain([geometry.mesh.attributes()]);
        for (name, own) in sets.flat_map(|set| set.iter()) {
            attributes.insert(name.to_owned(), json!({ "on": format!("{:?}", own.domain()), "range": own.range() }));
        }
    }
    json!({
        "attributes": attributes,
        "eval_ms": milliseconds(runs().map(|(_, ran)| ran).sum()),
        "vertices": total(Topology::vertex_count),
        "faces": total(Topology::face_count),
        "triangles": total(Topology::triangle_count),
        "duration_s": evaluation.duration,
        "nodes": runs().map(|(node, ran)| json!({ "name": node.wired.name, "ms": milliseconds(ran) })).collect::<Vec<_>>(),
    })
}

//! The `kiln` command. It lives in the library so that it can use the evaluator without an `App`.

mod bake;
mod bench;
#[cfg(all(feature = "editor", feature = "window"))]
mod edit;
mod reference;
mod session;
mod settings;
mod sources;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder, available_parallelism};
use clap::{Parser, Subcommand};
use kiln_formats::graph_file;
use kiln_nodes::registration::built_in_registry;

use self::session::{Session, Variant};
use crate::{GraphError, disk};

/// Bakes and checks bevy_kiln graphs.
#[derive(Parser)]
#[command(name = "kiln", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How many threads do the work [default: one for each core]
    #[arg(long, global = true, value_name = "COUNT", value_parser = clap::value_parser!(u8).range(1..))]
    threads: Option<u8>,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluates a graph and writes its result
    Bake(bake::Arguments),
    /// Times edits of a parameter in a running app, and prints the medians as JSON
    Bench(bench::Arguments),
    /// Reads and evaluates graphs, and reports what is wrong
    Check {
        /// The graph files
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Sets a parameter of each; a path starts at the working directory
        #[arg(long = "set", value_name = "NAME=VALUE", value_parser = settings::parse)]
        settings: Vec<settings::Setting>,
        /// Multiplies every resolution
        #[arg(long, value_name = "FACTOR")]
        detail: Option<f32>,
        /// Fails on warnings too
        #[arg(long)]
        strict: bool,
    },
    /// Writes a graph in the small binary format, which loads like the text
    Pack {
        /// The graph file
        file: PathBuf,
        /// The file to write, ending in .kiln; paths in the graph will start at its folder
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
    },
    /// Opens a graph in the editor, or starts a new one
    Edit {
        /// The graph file; it need not exist yet
        file: Option<PathBuf>,
        /// Edits the graphs of a running game that has `KilnRemotePlugin`; the default is 127.0.0.1:15702
        #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = "", conflicts_with = "file")]
        attach: Option<String>,
    },
    /// Prints the reference of every node, as Markdown
    Nodes {
        /// Only this node
        name: Option<String>,
    },
}

/// Why a command failed.
enum Failure {
    /// The call was wrong.
    Usage(String),
    /// The work went wrong.
    Work(String),
}

impl From<GraphError> for Failure {
    fn from(error: GraphError) -> Self {
        Self::Work(error.to_string())
    }
}

impl From<crate::FileError> for Failure {
    fn from(error: crate::FileError) -> Self {
        Self::Work(error.to_string())
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, threads } = Arguments::parse();
    // The evaluating thread works too, so the pool needs one fewer. The editor's app sets up its own.
    if let (workers @ 1.., false) =
        (threads.map_or_else(available_parallelism, usize::from) - 1, matches!(command, Command::Edit { .. }))
    {
        ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(workers).build());
    }
    let result: Result<(), Failure> = match command {
        Command::Bake(arguments) => bake::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Check { files, settings, detail, strict } => check(&files, &settings, detail, strict),
        Command::Pack { file, output } => pack(&file, output),
        #[cfg(all(feature = "editor", feature = "window"))]
        Command::Edit { file, attach } => edit::run(file, attach.as_deref()),
        #[cfg(not(all(feature = "editor", feature = "window")))]
        Command::Edit { .. } => {
            Err(Failure::Work("this kiln has no editor; install it with `--all-features`".to_owned()))
        }
        Command::Nodes { name } => reference::markdown(&built_in_registry(), name.as_deref())
            .map_err(Failure::Usage)
            .and_then(|page| print(&page)),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    let (message, status) = match failure {
        Failure::Usage(message) => (message, 2),
        Failure::Work(message) => (message, 1),
    };
    eprintln!("error: {message}");
    ExitCode::from(status)
}

fn check(
    files: &[PathBuf],
    settings: &[settings::Setting],
    detail: Option<f32>,
    is_strict: bool,
) -> Result<(), Failure> {
    let evaluate = |file: &Path| {
        let session: Session = Session::open(file).map_err(|error| error.to_string())?;
        let variant = Variant { overrides: settings::read(&session.plan, settings)?, detail, ..Variant::default() };
        session.evaluate(&variant).map_err(|error| error.to_string())
    };
    let mut broken: usize = 0;
    for file in files {
        match evaluate(file) {
            Ok(evaluation) => {
                let warnings: usize = evaluation.reports.iter().map(|report| report.warnings.len()).sum();
                let verdict: String = match warnings {
                    0 => "ok".to_owned(),
                    1 => "1 warning".to_owned(),
                    _ => format!("{warnings} warnings"),
                };
                print(&format!("{}: {verdict}\n", file.display()))?;
                broken += usize::from(is_strict && warnings > 0);
            }
            Err(error) => {
                eprintln!("error: {error}");
                broken += 1;
            }
        }
    }
    if broken > 0 { Err(Failure::Work(format!("{broken} of {} files failed", files.len()))) } else { Ok(()) }
}

fn pack(file: &Path, output: PathBuf) -> Result<(), Failure> {
    if !output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("kiln")) {
        return Err(Failure::Usage(format!("{}: the output must end in .kiln", output.display())));
    }
    Ok(disk::write_all(&[(output, graph_file::pack(&Session::open(file)?.graph, &built_in_registry()))])?)
}

/// Writes to standard output. A reader that has stopped listening, as `head` does, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::Work(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

//! The project's own files, and the public models.

use std::io::Write;
use std::path::{Path, PathBuf};

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// The asset path of every shipped graph.
pub fn shipped_graphs() -> Vec<String> {
    let within = |folder: &str| {
        let names =
            std::fs::read_dir(project().join("assets").join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
        names
            .map(|name| format!("{folder}/{}", name.display()))
            .filter(|path| path.ends_with(".kiln.ron"))
            .collect::<Vec<_>>()
    };
    let mut paths = ["graphs", "graphs/clouds", "graphs/tools", "graphs/world", "kit"].map(within).concat();
    paths.sort();
    paths
}

/// The folder of the public models. Without one, this says past the harness's capture that the test is skipped.
pub fn corpus() -> Option<PathBuf> {
    let folder = std::env::var_os("KILN_CORPUS").map(PathBuf::from);
    if folder.is_none() {
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        let notice = format!("skipped: {test} needs the public models in KILN_CORPUS\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    folder
}

/// The file names of the public models.
pub fn public_models() -> Vec<String> {
    let names =
        std::fs::read_dir(corpus().unwrap()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".obj") || name.ends_with(".glb")).collect()
}

//! Where a path written in one file leads.

use std::path::PathBuf;

/// The folder of the built-in assets.
#[cfg(feature = "kit")]
pub const KIT: &str = "embedded://bevy_kiln/kit/";

/// What can follow `kit://`.
#[cfg(feature = "kit")]
pub const KIT_NAMES: [&str; 13] = [
    "bridge", "cliff", "crate", "fence", "grass", "house", "road", "rope", "stairs", "terrain", "tree", "vase", "wall",
];

/// The path from the asset root of `path`, as written in the file `written_in`.
///
/// It starts at that file's folder, or at the root if it begins with `/` or comes from code.
/// `Err` if it leaves the root.
pub fn resolve(path: &str, written_in: Option<&str>) -> Result<String, String> {
    const OUTSIDE: &str = "the path leads outside the asset folder";
    // A file in an asset source of the game's own that is called `kit` has an ending.
    if let Some(name) = path.strip_prefix("kit://").filter(|own: &&str| !own.contains('.')) {
        return in_kit(name);
    }
    let path: String = path.replace('\\', "/");
    let base: String = written_in.filter(|_| !path.contains("://")).unwrap_or_default().replace('\\', "/");
    let ((own_source, path), (base_source, base)) = (split_source(&path), split_source(&base));
    let folder: &str = base.rsplit_once('/').filter(|_| !path.starts_with('/')).map_or("", |(folder, _)| folder);

    let mut steps: Vec<&str> = Vec::new();
    for step in folder.split('/').chain(path.split('/')) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop().ok_or(OUTSIDE)?),
            drive if drive.contains(':') => return Err(OUTSIDE.to_owned()),
            _ => steps.push(step),
        }
    }
    Ok(format!("{own_source}{base_source}{}", steps.join("/")))
}

#[cfg(feature = "kit")]
fn in_kit(name: &str) -> Result<String, String> {
    let unknown = || kiln_core::base::words::unknown("asset of the kit", name, KIT_NAMES);
    KIT_NAMES.contains(&name).then(|| format!("{KIT}{name}.kiln.ron")).ok_or_else(unknown)
}

#[cfg(not(feature = "kit"))]
fn in_kit(_: &str) -> Result<String, String> {
    Err("it needs the `kit` feature of bevy_kiln".to_owned())
}

/// The cause of the error for a file that is not there.
pub const MISSING: &str = "the file does not exist";

/// Why the file at a `written` path cannot be read, with what its author may not know.
pub fn explain(written: &str, cause: &str) -> String {
    let is_rooted: bool = written.starts_with('/') && cause == MISSING;
    format!("{cause}{}", if is_rooted { "; a path with `/` in front starts at the asset folder" } else { "" })
}

/// The one of a folder's `entries` that a name stands for where letter case does not matter, as on Windows.
pub fn in_any_case(name: &str, entries: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    let own = |entry: &PathBuf| entry.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let fitting = entries.into_iter().filter(|entry: &PathBuf| own(entry).to_lowercase() == name.to_lowercase());
    fitting.min_by_key(|entry: &PathBuf| (own(entry) != name, own(entry)))
}

/// Splits off an asset source's prefix, such as `embedded://`.
pub fn split_source(path: &str) -> (&str, &str) {
    path.split_at(path.find("://").map_or(0, |start| start + 3))
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn paths_start_at_the_file_or_the_root_and_never_leave_it() {
        let graph = Some("graphs/rock.kiln.ron");
        assert_eq!(resolve("a.obj", graph).unwrap(), "graphs/a.obj");
        assert_eq!(resolve("..\\models\\a b.obj", graph).unwrap(), "models/a b.obj");
        assert_eq!(resolve("/models/a.obj", graph).unwrap(), "models/a.obj");
        assert_eq!(resolve("models/a.obj", None).unwrap(), "models/a.obj");
        assert_eq!(resolve("../a.obj", Some("mods://x/y.kiln.ron")).unwrap(), "mods://a.obj");
        assert_eq!(resolve("mods://a.obj", graph).unwrap(), "mods://a.obj");
        for outside in ["../../a.obj", "/../a.obj", "C:\\a.obj", "mods://../a.obj"] {
            assert!(resolve(outside, graph).is_err(), "{outside}");
        }
    }
}

//! The layers of `docs/architecture.md` stay apart, and the library keeps off what the web lacks.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::game::project;

const LAYERS: [&[&str]; 8] = [
    &["base", "declare"],
    &["mesh", "expression"],
    &[
        "texture", "geometry", "varying", "measure", "path", "shapes", "select", "modify", "solid", "atlas", "retile",
        "patches", "cloud", "motion",
    ],
    &["graph"],
    &["nodes"],
    &["format"],
    &["runtime"],
    &["editor", "cli"],
];

#[test]
fn each_layer_imports_only_from_those_above_it() {
    let (mut checked, mut breaches) = (0, Vec::new());
    for folder in LAYERS.concat() {
        let banned = banned_in(folder);
        for file in sources(&project().join("src").join(folder)) {
            breaches.extend(file.reaching(&banned).iter().map(|path| format!("{}: {path}", file.path.display())));
            if depth(folder) < depth("editor") && tokens(&file.code).iter().any(|token| token.contains("egui")) {
                breaches.push(format!("{}: egui", file.path.display()));
            }
            checked += 1;
        }
    }
    assert!(breaches.is_empty(), "\n{}", breaches.join("\n"));
    assert!(checked > 200);
}

#[test]
fn each_stage_of_the_runtime_imports_only_from_those_before_it() {
    let stages = ["components", "convert", "load", "plan", "schedule", "show"];
    for (index, stage) in stages.iter().enumerate() {
        let later: Vec<String> = stages[index + 1..].iter().map(|later| format!("crate::runtime::{later}")).collect();
        let files = sources(&project().join("src/runtime").join(stage));
        assert!(!files.is_empty());
        files.iter().for_each(|file| assert_eq!(file.reaching(&later), [""; 0], "{}", file.path.display()));
    }
}

#[test]
fn each_folder_belongs_to_a_layer() {
    let entries = std::fs::read_dir(project().join("src")).unwrap().map(|entry| entry.unwrap());
    let folders = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name().into_string().unwrap());
    let known = LAYERS.concat().into_iter().chain(["bin"]).map(str::to_owned);
    assert_eq!(BTreeSet::from_iter(folders), BTreeSet::from_iter(known));
}

/// The web has no threads, files or `std` clock, and the system's maths library differs between platforms.
#[test]
fn the_library_leaves_threads_files_clocks_and_sines_to_others() {
    // The cache on disk is off unless a game asks for it, and reads no clock before a file has opened.
    let is_desktop = |path: &Path| {
        ["cli", "editor", "disk.rs", "runtime/schedule/archive.rs"].iter().any(|name| path.starts_with(name))
    };
    let library: Vec<_> = sources(&project().join("src")).into_iter().filter(|file| !is_desktop(&file.path)).collect();
    for file in &library {
        assert_eq!(unportable(file), [""; 0], "{}", file.path.display());
    }
    assert!(library.len() > 200);
}

#[test]
fn grouped_nested_renamed_and_relative_paths_are_written_out() {
    let code = r##"
        use crate::{graph::{self, Plan as Steps}, mesh::*};
        use ::std::{fs, time};
        use super::super::nodes::Sphere;
        // use crate::editor::Commented;
        /* use crate::editor::Blocked; */
        fn run<'a>(quote: &'a str) {
            let texts = ('"', "\" crate::editor::Quoted", r#"" crate::editor::Raw"#, '\'', '{');
            time::Instant::now();
            $crate::format::read::<u8>();
        }
        mod inner {
            use super::super::Sibling;
        }
        use self::inner::Child;
    "##;
    let expected = [
        "crate::graph",
        "crate::graph::Plan",
        "crate::mesh::*",
        "std::fs",
        "std::time",
        "crate::nodes::Sphere",
        "std::time::Instant::now",
        "crate::format::read",
        "crate::mesh::Sibling",
        "crate::mesh::weld::inner::Child",
    ];
    assert_eq!(SourceFile::new("mesh/weld.rs", code).paths(), expected);
}

#[test]
fn each_way_into_a_later_layer_is_found() {
    let banned = banned_in("mesh");
    let found = |file: &str, code: &str| SourceFile::new(file, code).reaching(&banned);
    for (code, path) in [
        ("use crate::{base::Job, graph::Plan};", "crate::graph::Plan"),
        ("use crate::{\n    Job,\n    Instances,\n};", "crate::Instances"),
        ("use crate::NodeWiring as Wiring;", "crate::NodeWiring"),
        ("fn open(_: crate::KilnEditor) {}", "crate::KilnEditor"),
        ("use crate::prelude::Chain;", "crate::prelude::Chain"),
        ("use crate::*;", "crate::*"),
        ("use crate as kiln; type Form = kiln::Pose;", "crate::Pose"),
        ("use super::super::{disk, Limits};", "crate::disk"),
        ("use bevy::{ecs::entity::Entity, math::Vec3};", "bevy::ecs::entity::Entity"),
        ("use bevy::{math::Vec3, prelude::*};", "bevy::prelude::*"),
    ] {
        assert_eq!(found("mesh/weld.rs", code), [path]);
    }
    assert_eq!(found("mesh/mod.rs", "use super::select::Shape;"), ["crate::select::Shape"]);
    assert_eq!(found("mesh/cut/flat.rs", "use super::super::{select, *}; use crate::{Bounds, Job};"), [""; 0]);
}

#[test]
fn each_way_to_the_system_is_found() {
    let found = |code: &str| unportable(&SourceFile::new("mesh/weld.rs", code));
    assert_eq!(found("use std::{fs, sync::Arc, thread};"), ["std::fs", "std::thread"]);
    assert_eq!(found("use std::time::{Instant, Duration};"), ["std::time::Instant"]);
    assert_eq!(found("angles.map(f32::sin).map(|sine| sine.powf(2.0))"), ["f32::sin", ".powf("]);
    assert_eq!(found("use bevy::platform::time::Instant; use std::time::Duration; libm::sin(1.0)"), [""; 0]);
}

fn depth(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|folders| folders.contains(&folder))
}

/// The paths that the code in a folder must not name.
fn banned_in(folder: &str) -> Vec<String> {
    let is_later = |other: &str| depth(other) > depth(folder);
    let folders = LAYERS.concat().into_iter().filter(|other| is_later(other)).map(str::to_owned);
    let exports = root_exports().into_iter().filter(|(_, from)| is_later(from)).map(|(name, _)| name);
    let first_users =
        [("bevy::ecs", "nodes"), ("bevy::prelude", "runtime"), ("crate::prelude", "runtime"), ("crate::disk", "cli")];
    let others = first_users.into_iter().filter(|(_, user)| is_later(user)).map(|(path, _)| path.to_owned());
    folders.chain(exports).map(|name| format!("crate::{name}")).chain(others).collect()
}

/// Each name that `lib.rs` takes from a layer, with that layer's folder.
fn root_exports() -> Vec<(String, String)> {
    let mut exports = Vec::new();
    for Mention { segments, imported_as } in SourceFile::read(&project().join("src/lib.rs")).mentions() {
        let folder = segments.iter().find(|segment| *segment != "crate").filter(|first| depth(first).is_some());
        let (Some(folder), Some(name)) = (folder, imported_as) else { continue };
        let names = match name.as_str() {
            "*" => SourceFile::read(&project().join("src").join(folder).join("mod.rs")).public_names(),
            _ => vec![name],
        };
        exports.extend(names.into_iter().map(|name| (name, folder.clone())));
    }
    exports
}

/// What a file uses of the system's files, threads, clocks and maths library.
fn unportable(file: &SourceFile) -> Vec<String> {
    let maths = ["sin", "cos", "sin_cos", "tan", "acos", "atan2", "exp", "ln", "powf"];
    let system = ["std::fs", "std::thread", "std::time::Instant", "std::time::SystemTime"].map(str::to_owned);
    let functions = maths.iter().flat_map(|name| [format!("f32::{name}"), format!("f64::{name}")]);
    let methods = maths.iter().map(|name| format!(".{name}("));
    let words = methods.chain(["SystemTime", "from_angle", "from_euler"].map(str::to_owned));
    let mut found = file.reaching(&Vec::from_iter(system.into_iter().chain(functions)));
    found.extend(words.filter(|word| file.code.contains(word)));
    found
}

/// Each file under a folder, without its tests.
fn sources(folder: &Path) -> Vec<SourceFile> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![SourceFile::read(&path)] };
    paths.filter(|path| !path.ends_with("tests.rs")).flat_map(files).collect()
}

struct SourceFile {
    /// From `src` on.
    path: PathBuf,
    code: String,
}

/// One path in the code.
struct Mention {
    segments: Vec<String>,
    /// The name that it gets, if it is part of a `use`.
    imported_as: Option<String>,
}

impl SourceFile {
    fn new(path: impl Into<PathBuf>, code: &str) -> Self {
        Self { path: path.into(), code: code.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned() }
    }

    fn read(path: &Path) -> Self {
        Self::new(path.strip_prefix(project().join("src")).unwrap(), &std::fs::read_to_string(path).unwrap())
    }

    /// The paths that lead into one of `banned`, or are a glob above one.
    fn reaching(&self, banned: &[String]) -> Vec<String> {
        let reaches = |path: &str, banned: &str| {
            path.strip_prefix(banned).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
                || path.strip_suffix('*').is_some_and(|parent| banned.starts_with(parent))
        };
        self.paths().into_iter().filter(|path| banned.iter().any(|banned| reaches(path, banned))).collect()
    }

    /// Every path in full: one that starts at an imported name starts at that import instead.
    fn paths(&self) -> Vec<String> {
        let mentions = self.mentions();
        let in_full = |Mention { segments, .. }: &Mention| {
            let gives_the_start = |import: &&Mention| {
                import.imported_as.as_ref() == segments.first() && import.segments.first() != segments.first()
            };
            let start = mentions.iter().find(gives_the_start).map_or(&segments[..1], |import| &import.segments);
            [start, &segments[1..]].concat().join("::")
        };
        mentions.iter().map(in_full).collect()
    }

    /// Every path, with groups multiplied out and with `self` and `super` resolved.
    fn mentions(&self) -> Vec<Mention> {
        let stem = self.path.with_extension("");
        let parts = stem.iter().map(|part| part.to_str().unwrap()).filter(|part| !["mod", "lib"].contains(part));
        let file_module: Vec<&str> = ["crate"].into_iter().chain(parts).collect();
        let tokens = tokens(&self.code);
        // For each open brace, the inline module that it begins.
        let mut braces: Vec<Option<&str>> = Vec::new();
        let (mut rest, mut found) = (&tokens[..], Vec::new());
        while let Some(&first) = rest.first() {
            let module = || file_module.iter().chain(braces.iter().flatten()).copied().collect::<Vec<&str>>();
            rest = match rest {
                ["use", tree @ ..] => expand(tree, Vec::new(), &module(), true, &mut found),
                [_, "::", ..] if is_word(first) => expand(rest, Vec::new(), &module(), false, &mut found),
                ["mod", name, "{", body @ ..] => {
                    braces.push(Some(name));
                    body
                }
                ["{", body @ ..] => {
                    braces.push(None);
                    body
                }
                ["}", after @ ..] => {
                    braces.pop();
                    after
                }
                _ => &rest[1..],
            };
        }
        found
    }

    /// The names that a glob import of this module gives to the rest of the crate.
    fn public_names(&self) -> Vec<String> {
        let tokens = tokens(&self.code);
        let mut names = Vec::new();
        for start in (0..tokens.len()).filter(|&index| tokens[index] == "pub") {
            let (["(", _, ")", item @ ..] | item) = &tokens[start + 1..];
            match item {
                ["use", tree @ ..] => {
                    let mut imports = Vec::new();
                    expand(tree, Vec::new(), &["crate", "module"], true, &mut imports);
                    names.extend(imports.into_iter().filter_map(|import| import.imported_as));
                }
                ["const", "fn", name, ..]
                | ["struct" | "enum" | "trait" | "type" | "fn" | "const" | "static" | "mod", name, ..] => {
                    names.push((*name).to_owned());
                }
                _ => {}
            }
        }
        assert!(!names.iter().any(|name| name == "*"), "{}: a glob hides what the root exports", self.path.display());
        names
    }
}

/// Adds each path of the tree that `rest` starts with to `found`, and returns the tokens after that tree.
fn expand<'a>(
    rest: &'a [&'a str],
    mut path: Vec<&'a str>,
    module: &[&'a str],
    is_import: bool,
    found: &mut Vec<Mention>,
) -> &'a [&'a str] {
    let (segment, after) = match rest {
        [] => return rest,
        ["::", tree @ ..] => return expand(tree, path, module, is_import, found),
        ["{", group @ ..] => {
            let mut rest = group;
            loop {
                rest = match rest {
                    [] => return rest,
                    ["}", after @ ..] => return after,
                    [",", after @ ..] => after,
                    _ => expand(rest, path.clone(), module, is_import, found),
                };
            }
        }
        [segment, after @ ..] => (*segment, after),
    };
    if path.is_empty() && ["self", "super"].contains(&segment) {
        path = module.to_vec();
    }
    match segment {
        "self" => {}
        "super" => path.truncate(path.len() - 1),
        _ => path.push(segment),
    }
    let (name, after) = match after {
        ["::", next, ..] if *next != "<" => return expand(&after[1..], path, module, is_import, found),
        ["as", name, after @ ..] if is_import => (*name, after),
        _ => (*path.last().unwrap(), after),
    };
    let segments = path.into_iter().map(str::to_owned).collect();
    found.push(Mention { segments, imported_as: is_import.then(|| name.to_owned()) });
    after
}

fn is_word(token: &str) -> bool {
    token.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_')
}

/// The words and signs of some code. Comments, strings, characters and the `$` of macros are left out.
fn tokens(code: &str) -> Vec<&str> {
    let (mut rest, mut found) = (code.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = ignored_length(rest).unwrap_or_else(|| {
            let word = rest.char_indices().find(|&(at, _)| !is_word(&rest[at..])).map_or(rest.len(), |(at, _)| at);
            let length = if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
            found.push(&rest[..length]);
            length
        });
        rest = rest[length..].trim_start();
    }
    found
}

/// The length of the comment, string, character or `$` that `code` starts with.
fn ignored_length(code: &str) -> Option<usize> {
    let through = |from: usize, end: &str| code[from..].find(end).map_or(code.len(), |at| from + at + end.len());
    let raw = code.strip_prefix("br").or_else(|| code.strip_prefix('r'));
    if let Some((hashes, text)) = raw.map(|rest| rest.split_at(rest.len() - rest.trim_start_matches('#').len()))
        && text.starts_with('"')
    {
        return Some(through(code.len() - text.len() + 1, &format!("\"{hashes}")));
    }
    let mut letters = code.chars();
    match [letters.next()?, letters.next().unwrap_or(' '), letters.next().unwrap_or(' ')] {
        ['$', ..] => Some(1),
        ['/', '/', _] => Some(through(2, "\n")),
        ['/', '*', _] => Some(through(2, "*/")),
        ['\'', '\\', _] => Some(through(3, "'")),
        ['\'', letter, '\''] => Some(2 + letter.len_utf8()),
        ['"', ..] => {
            let mut end = 1;
            while code.as_bytes()[end] != b'"' {
                end += if code.as_bytes()[end] == b'\\' { 2 } else { 1 };
            }
            Some(end + 1)
        }
        _ => None,
    }
}

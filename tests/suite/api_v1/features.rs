//! The cargo features, and the items behind each.

#[cfg(feature = "render")]
mod render {
    use std::fmt::Debug;

    use bevy::ecs::component::Mutable;
    use bevy::prelude::*;
    use bevy_kiln::{FaceCamera, Procedural};

    options!(FaceCamera: Upright, Freely);
    implements!(FaceCamera: Copy + Debug + Eq + Component<Mutability = Mutable>);

    fn levels_and_materials<Levels: IntoIterator<Item = (f32, f32)>, M: Material>() {
        let _: fn(Procedural, Levels) -> Procedural = Procedural::with_levels;
        let _: fn(&mut Procedural, Levels) = Procedural::set_levels;
        let _: fn(Procedural, &str, Handle<M>) -> Procedural = Procedural::with_material::<M>;
        let _: fn(&mut Procedural, &str, Handle<M>) = Procedural::set_material::<M>;
    }
}

#[cfg(feature = "editor")]
mod editor {
    use std::fmt::Debug;

    use bevy::ecs::component::Mutable;
    use bevy::prelude::*;
    use bevy_kiln::{KilnEditor, KilnEditorPlugin};

    implements!(KilnEditorPlugin: Copy + Debug + Default + Plugin);
    const _: KilnEditorPlugin = KilnEditorPlugin;

    implements!(KilnEditor: Clone + Debug + Default + Resource + Component<Mutability = Mutable>);
    fields!(KilnEditor { open: bool, key: Option<KeyCode> });
}

#[cfg(feature = "window")]
implements!(bevy::winit::WinitPlugin: bevy::app::Plugin);
#[cfg(feature = "window")]
implements!(bevy::asset::io::file::FileWatcher: bevy::asset::io::AssetWatcher);

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = bevy_kiln::cli::main;

/// What a feature of the manifest turns on, if there is such a feature.
fn feature(name: &str) -> Option<Vec<String>> {
    let lines = include_str!("../../../Cargo.toml").lines().map(|line| line.split('#').next().unwrap().trim());
    let table = lines.skip_while(|line| *line != "[features]").skip(1).take_while(|line| !line.starts_with('['));
    let text: String = table.collect::<String>().replace([' ', '"'], "");
    let list: &str = text.split(']').find_map(|entry| entry.strip_prefix(name)?.strip_prefix("=["))?;
    Some(list.split_terminator(',').map(str::to_owned).collect())
}

/// Whether a feature turns on another, directly or through a third.
fn enables(name: &str, other: &str) -> bool {
    feature(name).unwrap_or_default().iter().any(|each| each == other || enables(each, other))
}

#[test]
fn the_manifest_keeps_each_feature_and_the_default() {
    for name in ["render", "editor", "window", "cli"] {
        assert!(feature(name).is_some(), "`{name}` is gone");
        assert_eq!(enables("default", name), name == "render", "`{name}` by default");
    }
    assert!(enables("editor", "render") && enables("window", "render") && !enables("cli", "render"));
    assert!(enables("window", "bevy/x11") && enables("window", "dep:bevy_asset"));
}

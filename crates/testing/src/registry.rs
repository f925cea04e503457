//! Every built-in node, found in the type registry, so that a new one is tested without being listed.

use std::sync::OnceLock;

use bevy::prelude::*;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::Game;

/// A chain that gives each type of value, named after that type.
const SOURCES: [(&str, &str); 8] = [
    ("mesh", "Sphere(radial: 6, lateral: 4)"),
    ("texture", "Noise(space: Flat)"),
    ("material", "Material()"),
    ("patch set", "Noise(), Patches(resolution: 16)"),
    ("cloud", "Cloud(spacing: 0.2)"),
    ("palette", "Palette()"),
    ("curve", "Curve()"),
    ("attachment", r#"Attach(inputs: { "mesh": "a_mesh", "surface": "a_mesh" })"#),
];

/// Steps that take each type of value from the chain `it` to an output. The first takes a mesh.
const SINKS: [&str; 13] = [
    r#"Output(inputs: { "mesh": "it" })"#,
    r#"OutputImage(size: (8, 8), inputs: { "texture": "it" })"#,
    r#"ApplyMaterial(inputs: { "mesh": "a_mesh", "material": "it" }), Output()"#,
    r#"TilePatches(inputs: { "mesh": "a_mesh", "patches": "it" }), Output()"#,
    r#"FillCloud(inputs: { "cloud": "it" }), Output()"#,
    r#"Follow(inputs: { "mesh": "a_mesh", "surface": "a_mesh", "attachment": "it" }), Output()"#,
    r#"Cube(), Translate(bind: { "offset": "it" }), Output()"#,
    r#"Cube(), VertexColor(bind: { "color": "it" }), Output()"#,
    r#"Cube(), Output(bind: { "transform": "it" })"#,
    r#"Noise(), Colorize(bind: { "palette": "it" }), OutputImage(size: (8, 8))"#,
    r#"Cube(), Select(bind: { "curve": "it" }), Output()"#,
    r#"Cube(size: "it.size + 1"), Output()"#,
    "Cube(), Output()",
];

fn source(kind: &str) -> String {
    format!("a_{}", kind.replace(' ', "_"))
}

/// The chains that the nodes' inputs are linked to.
pub fn source_chains() -> String {
    SOURCES.iter().map(|(kind, steps)| format!("\"{}\": [{steps}],", source(kind))).collect()
}

pub struct Node {
    pub name: &'static str,
    /// Its folder under `nodes`.
    pub folder: &'static str,
    /// Its fields that are a number or three, with that count.
    pub numbers: Vec<(&'static str, usize)>,
    /// Its required inputs, with their types.
    links: Vec<(String, &'static str)>,
    sink: usize,
}

impl Node {
    /// Whether it can follow a mesh in a chain, and gives one.
    pub fn changes_a_mesh(&self) -> bool {
        self.sink == 0 && self.links.first().is_some_and(|(_, kind)| *kind == "mesh")
    }

    /// The node as a step after a mesh.
    pub fn step(&self, fields: &str) -> String {
        // A loop needs its `body`, but no mesh before it.
        self.linked(fields, &self.links[usize::from(self.links[0].0 != "body")..])
    }

    /// A whole graph in which the node has these fields.
    pub fn graph(&self, fields: &str) -> String {
        format!("{} \"it\": [{}], \"end\": [{}]", source_chains(), self.linked(fields, &self.links), SINKS[self.sink])
    }

    fn linked(&self, fields: &str, links: &[(String, &str)]) -> String {
        let links: String = links.iter().map(|(port, kind)| format!("\"{port}\": \"{}\",", source(kind))).collect();
        format!("{}({fields} inputs: {{ {links} }})", self.name)
    }

    /// About half of its numbers, each from 0.1 to 1.
    pub fn random_fields(&self, rng: &mut Xoshiro256PlusPlus) -> String {
        let field = |&(name, count): &(&str, usize)| {
            let parts: Vec<String> = (0..count).map(|_| rng.random_range(0.1..1.0_f32).to_string()).collect();
            let value = if count == 1 { parts.concat() } else { format!("({})", parts.join(", ")) };
            rng.random::<bool>().then(|| format!("{name}: {value},"))
        };
        self.numbers.iter().filter_map(field).collect()
    }

    /// Links whatever the node's errors ask for, before it and after it.
    fn wire(&mut self, game: &mut Game) {
        loop {
            let entity = game.spawn_chains(&self.graph(""));
            let text = if game.failed(entity) { game.error(entity).cause.to_string() } else { String::new() };
            game.world().despawn(entity);
            match SOURCES
                .iter()
                .find(|(kind, _)| text.ends_with(&format!("needs a {kind}")) && !text.contains("gives a"))
            {
                Some((kind, _)) => self.links.push((text.split('`').nth(1).unwrap().to_owned(), kind)),
                None if text.contains("gives a") || text.contains("is not a number") => self.sink += 1,
                None => return,
            }
        }
    }
}

pub fn nodes() -> &'static [Node] {
    static NODES: OnceLock<Vec<Node>> = OnceLock::new();
    NODES.get_or_init(|| {
        let mut game = Game::new();
        let registry = game.world().resource::<AppTypeRegistry>().clone();
        let node = |info: &'static bevy::reflect::TypeInfo| {
            let folder = info.type_path().strip_prefix("bevy_kiln::nodes::")?.split("::").next()?;
            let count = |field: &bevy::reflect::NamedField| {
                usize::from(field.is::<f32>()) + 3 * usize::from(field.is::<Vec3>())
            };
            let numbers = info.as_struct().ok()?.iter().map(|field| (field.name(), count(field)));
            let numbers = numbers.filter(|&(_, count)| count > 0).collect();
            Some(Node { name: info.ty().short_path(), folder, numbers, links: Vec::new(), sink: 0 })
        };
        let mut nodes: Vec<Node> = registry.read().iter().filter_map(|each| node(each.type_info())).collect();
        nodes.sort_by_key(|node| node.name);
        nodes.iter_mut().for_each(|node| node.wire(&mut game));
        assert!(nodes.len() > 85);
        nodes
    })
}

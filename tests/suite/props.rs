//! Small graphs for the tests of a running game, and a way to compare what two entities show.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_kiln::ProceduralPart;
use bevy_kiln::prelude::*;
use kiln_testing::*;

/// A cube whose side is `n`.
const BOX: &str = r#""box": [Cube(bind: { "size.x": "n", "size.y": "n", "size.z": "n" }), Output()]"#;

/// An outlined wall of side 4, and before it a door of side 1 if `n` is odd.
const HOUSE: &str = r##"
    "paint": [Material(color: "#a03020", label: "door")],
    "stone": [Material(color: "#808080", label: "wall"), Outline()],
    "nothing": [Cube(), Delete()],
    "leaf": [Cube(), ApplyMaterial(inputs: { "material": "paint" })],
    "door": [Switch(inputs: { "meshes": ["nothing", "leaf"] }, bind: { "index": "mod(n, 2)" }), Output(name: "door")],
    "wall": [Cube(size: (4, 4, 4)), ApplyMaterial(inputs: { "material": "stone" }), Output(name: "wall")]"##;

/// Forty times `n` pebbles.
const FIELD: &str = r#"
    "pebble": [Cube(size: (0.1, 0.1, 0.1))],
    "field": [
        Grid(size: (50, 50)),
        Scatter(keep_surface: false, inputs: { "instance": "pebble" }, bind: { "count": "n * 40" }),
        Output(),
    ]"#;

/// The same, with pebbles that swell with the time.
const SWELLING: &str = r#"
    "clock": [Time()],
    "pebble": [Cube(bind: { "size.x": "1 + clock" })],
    "field": [
        Grid(size: (50, 50)),
        Scatter(keep_surface: false, inputs: { "instance": "pebble" }, bind: { "count": "n * 40" }),
        Output(),
    ]"#;

/// A game that has those graphs as files.
pub fn furnished() -> Game {
    let game = Game::new();
    for (name, chains) in [("box", BOX), ("house", HOUSE), ("field", FIELD), ("swelling", SWELLING)] {
        let text = format!(r#"(version: 1, params: {{ "n": (default: 1) }}, chains: {{ {chains} }})"#);
        game.write(&format!("{name}.kiln.ron"), text);
    }
    game
}

/// One part as a player would see it.
#[derive(Debug, PartialEq)]
pub struct Seen {
    pub output: String,
    pub is_outline: bool,
    pub size: Vec3,
    pub place: Transform,
    pub layers: Option<RenderLayers>,
}

#[easy_ext::ext(Props)]
pub impl Game {
    fn prop(&self, name: &str, n: i32) -> Procedural {
        self.load(&format!("{name}.kiln.ron")).with("n", n)
    }

    /// The children that are parts, whether or not the output lists them.
    fn children(&self, entity: Entity) -> Vec<Entity> {
        let world = self.app.world();
        let all = world.get::<Children>(entity).into_iter().flat_map(|children| children.iter());
        all.filter(|&child| world.get::<ProceduralPart>(child).is_some()).collect()
    }

    fn drawn_size(&self, part: Entity) -> Vec3 {
        let points = self.drawn(part).attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
        let points = || points.iter().copied().map(Vec3::from);
        points().fold(Vec3::MIN, Vec3::max) - points().fold(Vec3::MAX, Vec3::min)
    }

    /// What a renderer would draw of an entity, in an order that does not depend on its past.
    fn seen(&self, entity: Entity) -> Vec<Seen> {
        let world = self.app.world();
        let is_drawn = |&part: &Entity| {
            self.get::<Visibility>(part) != Visibility::Hidden && world.get::<Disabled>(part).is_none()
        };
        let seen = |part: Entity| Seen {
            output: self.get::<ProceduralPart>(part).output.clone(),
            is_outline: self.get::<ProceduralPart>(part).is_outline,
            size: self.drawn_size(part),
            place: *self.get(part),
            layers: world.get(part).cloned(),
        };
        let mut all: Vec<Seen> = self.children(entity).into_iter().filter(is_drawn).map(seen).collect();
        all.sort_by_key(|own| (own.output.clone(), own.is_outline, own.place.translation.to_array().map(f32::to_bits)));
        all
    }

    /// The side of the one cube that an entity shows.
    #[track_caller]
    fn side(&self, entity: Entity) -> f32 {
        let seen = self.seen(entity);
        assert_eq!(seen.len(), 1, "{seen:?}");
        seen[0].size.x
    }

    /// The entities, disabled ones included, and the meshes, graphs and materials that exist.
    fn census(&mut self) -> [usize; 4] {
        self.forget_events();
        let mut all = self.world().query_filtered::<(), (Allow<Disabled>, Without<bevy::ecs::resource::IsResource>)>();
        let entities = all.iter(self.app.world()).count();
        [entities, self.assets::<Mesh>().len(), self.assets::<Graph>().len(), self.assets::<StandardMaterial>().len()]
    }
}

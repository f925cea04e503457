//! A character beside the same one from Bevy's own glTF loader.

use bevy::animation::{AnimatedBy, AnimationTargetId};
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{DynamicSkinnedMeshBounds, VisibilityClass};
use bevy::gltf::{GltfMaterialName, GltfMeshName, GltfSceneName};
use bevy::mesh::skinning::SkinnedMesh;
use bevy_kiln::ProceduralSkeleton;

use super::*;

/// Bevy spawns a scene by reflection, and these tests are built without its automatic registration.
fn register_what_a_scene_holds(app: &mut App) {
    app.register_type::<(Transform, GlobalTransform, TransformTreeChanged, Name, Children, ChildOf, Aabb)>()
        .register_type::<(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, DynamicSkinnedMeshBounds)>()
        .register_type::<(Mesh3d, MeshMaterial3d<StandardMaterial>, SkinnedMesh)>()
        .register_type::<(AnimationPlayer, AnimationTargetId, AnimatedBy, GltfMeshName, GltfMaterialName, GltfSceneName)>();
}

impl Studio {
    /// A picture of the only character, which a clip of Bevy's own loader poses. It is then despawned.
    fn pose(&mut self, name: &str, character: Entity, clip: &str) -> RgbImage {
        let clip: Handle<AnimationClip> = self.game.server().load(clip.to_owned());
        self.game
            .until(|game| game.assets::<AnimationClip>().contains(&clip) && !game.all::<AnimationPlayer>().is_empty());
        let (graph, node) = AnimationGraph::from_clip(clip);
        let (graph, mut player) = (AnimationGraphHandle(self.game.add(graph)), AnimationPlayer::default());
        player.play(node).seek_to(0.3).pause();
        let world = self.game.world();
        let entity = world.query_filtered::<Entity, With<AnimationPlayer>>().single(world).unwrap();
        world.entity_mut(entity).insert((graph, player));
        let picture = self.picture(name);
        self.game.world().despawn(character);
        picture
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_fox_and_its_export_run_as_bevy_shows_the_file() {
    let Some(folder) = corpus() else { return };
    let mut studio = Studio::new(Camera3d::default());
    register_what_a_scene_holds(&mut studio.game.app);
    studio.game.write("fox.glb", std::fs::read(folder.join("fox.glb")).unwrap());
    *studio.game.edit::<Transform>(studio.camera) =
        Transform::from_xyz(220.0, 40.0, 0.0).looking_at(Vec3::Y * 40.0, Vec3::Y);
    let ours = studio.game.spawn_chains(r#""fox": [Import(source: "fox.glb"), Output()]"#);
    let at_rest = studio.picture("fox_at_rest");
    let procedural = studio.game.get::<Procedural>(ours).clone().with_skeleton();
    studio.game.world().entity_mut(ours).insert(procedural);
    studio.game.settle();
    let names = Vec::from_iter(studio.game.get::<ProceduralSkeleton>(ours).animations().map(|own| own.0));
    assert_eq!(names, ["Survey", "Walk", "Run"]);
    studio.game.write("again.glb", &studio.game.get::<ProceduralOutput>(ours).export("again.glb").unwrap()[0].1);

    let running = studio.pose("fox_ours", ours, "fox.glb#Animation2");
    assert!(difference(&running, &at_rest) > 0.02);
    for file in ["fox", "again"] {
        let scene = WorldAssetRoot(studio.game.server().load(format!("{file}.glb#Scene0")));
        let scene = studio.game.world().spawn(scene).id();
        let theirs = studio.pose(&format!("fox_by_bevy_{file}"), scene, &format!("{file}.glb#Animation2"));
        assert!(difference(&running, &theirs) < 0.002, "{file}: {}", difference(&running, &theirs));
    }
}

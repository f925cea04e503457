use super::*;
use crate::editor::tracing::{Ground, Tracing};

const PIPE: &str = r#"(
    version: 1,
    params: { "path": (default: [(-1, 0, 0), (1, 0, 0)]) },
    chains: {
        "pipe": [Path(points: "path"), Sweep(), Output()],
        "ground": [Terrain(inputs: { "roads": "line" }), Output()],
        "line": [Path()],
    },
)"#;

#[test]
fn points_are_added_between_others_or_at_the_end_and_saved_in_their_parameter() {
    let (mut studio, lens, step) = (Studio::new(PIPE), lens(false), StepId { chain: 0, index: 0 });
    let (wall, ball) = (Ground::new(&PolyMesh::default()), Ground::new(&studio.result().unwrap()));
    let at = |x: f32, y: f32| lens.project(Vec3::new(x, y, 0.0)).unwrap();
    assert!(ball.under(at(0.0, 0.0), Vec3::ZERO, &lens).unwrap().abs_diff_eq(Vec3::Z * 0.1, 0.01));
    studio
        .edit(|graph| {
            let mut traced = graph.traced(step).unwrap();
            assert_eq!((traced.under(at(1.02, 0.0), &lens), traced.under(at(0.8, 0.0), &lens)), (Some(1), None));
            for (x, y, index) in [(0.5, 0.0, 1), (1.0, 1.5, 3)] {
                assert_eq!(traced.add(wall.under(at(x, y), Vec3::ZERO, &lens).unwrap(), at(x, y), &lens), index);
            }
            assert_eq!(graph.outputs_after(step), ["pipe"]);
            assert!(graph.outputs_after(StepId { chain: 2, index: 0 }).is_empty());
            graph.retrace(&traced)
        })
        .unwrap();
    assert_eq!(studio.result().unwrap().bounds().unwrap().1.y, 1.5);
    studio.save().unwrap();
    assert!(studio.file().contains("1.5, 0") && studio.file().contains(r#"Path(points: "path")"#), "{}", studio.file());
}

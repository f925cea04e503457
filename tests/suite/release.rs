//! What every release must keep: a result does not depend on the frame rate.

use bevy_kiln::prelude::*;
use kiln_testing::*;

#[test]
fn whatever_grows_or_moves_is_the_same_at_any_frame_rate() {
    use std::time::Duration;
    let mut moving = 0;
    for path in shipped_graphs() {
        let at_half_a_second = |frame: u64| {
            let mut game = Game::shipped();
            game.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(Duration::from_micros(frame)));
            let entity = game.spawn(game.load(&path).with_detail(0.3));
            (game.get::<ProceduralOutput>(entity).duration() > 0.0).then(|| {
                game.until(|game| game.get::<Playback>(entity).time >= 0.5);
                game.get::<ProceduralOutput>(entity).export("a.glb").unwrap()
            })
        };
        if let Some(slow) = at_half_a_second(250_000) {
            assert!(Some(slow) == at_half_a_second(62_500), "{path}");
            moving += 1;
        }
    }
    assert!(moving >= 15);
}

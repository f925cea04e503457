//! The growing part of the snake, copied into flat arrays and measured once a step.

use bevy_math::Vec2;

use super::snake::{Snake, SnaxelId, State};

/// How many snaxels to either side give the front's direction. They span about three spacings.
const REACH: usize = 3;

/// The growing snaxels in order. They are always one unbroken chain.
#[derive(Default)]
pub(super) struct Front {
    pub snaxels: Vec<SnaxelId>,
    /// The length of the chain up to each snaxel.
    pub lengths: Vec<f32>,
    /// Whether the whole snake is growing. If so, the chain starts where a curve does.
    pub closed: bool,
    /// The position of each snaxel, with [`REACH`] more of the snake at each end.
    positions: Vec<Vec2>,
}

impl Front {
    /// Reads the front again after the snake has changed. It is empty if nothing is growing.
    pub fn refresh(&mut self, snake: &Snake, cloud: u16) {
        let found: Option<SnaxelId> = snake.find_growing(cloud, &self.snaxels);
        self.snaxels.clear();
        self.positions.clear();
        self.lengths.clear();
        let Some(found) = found else { return };

        let growing = |id: &SnaxelId| snake[*id].state == State::Growing;
        let backwards = |id: SnaxelId| std::iter::successors(Some(id), |&id: &SnaxelId| Some(snake[id].previous));
        self.snaxels.extend(snake.ring_from(found).take_while(growing));
        self.closed = snake[self.snaxels[self.snaxels.len() - 1]].next == found;
        if self.closed {
            let joint = |&id: &SnaxelId| snake[id].curve != snake[snake[id].previous].curve;
            let start: usize = self.snaxels.iter().position(joint).unwrap_or(0);
            self.snaxels.rotate_left(start);
        } else {
            let ahead: usize = self.snaxels.len();
            self.snaxels.extend(backwards(found).skip(1).take_while(growing));
            self.snaxels[ahead..].reverse();
            self.snaxels.rotate_left(ahead);
        }

        let position = |id: SnaxelId| snake.position(id);
        let last: SnaxelId = self.snaxels[self.snaxels.len() - 1];
        self.positions.extend(backwards(self.snaxels[0]).skip(1).take(REACH).map(position));
        self.positions.reverse();
        self.positions.extend(self.snaxels.iter().copied().map(position));
        let forwards = std::iter::successors(Some(last), |&id: &SnaxelId| Some(snake[id].next));
        self.positions.extend(forwards.skip(1).take(REACH).map(position));

        let mut length: f32 = 0.0;
        self.lengths.extend(self.positions[REACH..].windows(2).take(self.snaxels.len()).map(|pair: &[Vec2]| {
            let before: f32 = length;
            length += pair[0].distance(pair[1]);
            before
        }));
    }

    #[inline]
    pub fn position(&self, index: usize) -> Vec2 {
        self.positions[index + REACH]
    }

    /// The outward direction at a snaxel, and how far the snaxel stands out from the chord of its neighbours.
    #[inline]
    pub fn normal_and_lead(&self, index: usize) -> (Vec2, f32) {
        let (before, after): (Vec2, Vec2) = (self.positions[index], self.positions[index + 2 * REACH]);
        let normal: Vec2 = (before - after).perp().normalize_or_zero();
        (normal, normal.dot(self.position(index) - before))
    }
}

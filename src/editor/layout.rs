//! Where the graph view puts each chain, step and wire.
//!
//! A chain is a card with a row for each step, so its own links need no wires. A card stands to the left of all
//! that use it, and has wires to only one of them. The wires then form a tree, which can be drawn without crossings.
//! Any other link is known by the name in its row.

use std::collections::{BTreeMap, BTreeSet};

use bevy::math::{Rect, Vec2};
use kiln_core::base::math;
use kiln_graph::Product;
use serde::{Deserialize, Serialize};

use super::edits::{Editing, KindExt, Link, Linking, StepId};
use crate::{Graph, Port, Step};

const WIDTH: f32 = 168.0;
const GAP: Vec2 = Vec2::new(84.0, 10.0);
/// The heights of a card's heading, of a step's title, and of an input.
pub(super) const HEADING: f32 = 22.0;
const TITLE: f32 = 18.0;
const INPUT: f32 = 15.0;

/// What the user has done to a layout, by the names of chains. Files do not hold it, so it is never a change to commit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Arrangement {
    pub folded: BTreeSet<String>,
    pub moved: BTreeMap<String, [f32; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Title,
    Link(Link),
    /// A port that could take a link.
    Open(&'static Port),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    pub step: StepId,
    pub content: Content,
    pub area: Rect,
}

#[derive(Clone, Debug)]
pub(super) struct Card {
    pub area: Rect,
    /// None if it is folded.
    pub rows: Vec<Row>,
    /// The card that its wires lead to.
    parent: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wire {
    pub link: Link,
    pub ends: [Vec2; 2],
    /// Whether it is always drawn, and not only while one of its steps is pointed at or selected.
    pub is_main: bool,
}

/// What is at a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spot {
    /// The triangle that folds a chain, and the rest of its heading.
    Fold(usize),
    Heading(usize),
    Row(Row),
    /// The dot at the left of an input's row, and the one at the right of a step.
    Socket(Row),
    Output(StepId),
    Wire(Link),
}

/// A card for each chain, in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub cards: Vec<Card>,
    pub wires: Vec<Wire>,
    /// The last step of each chain.
    ends: Vec<StepId>,
}

impl Row {
    pub fn left(&self) -> Vec2 {
        Vec2::new(self.area.min.x, self.area.center().y)
    }

    pub fn right(&self) -> Vec2 {
        Vec2::new(self.area.max.x, self.area.center().y)
    }
}

impl Card {
    fn new(chain: usize, steps: &[Step], links: &[Link]) -> Self {
        let (mut rows, mut bottom): (Vec<Row>, f32) = (Vec::new(), HEADING);
        for (index, own) in steps.iter().enumerate() {
            let step = StepId { chain, index };
            let all =
                &links[links.partition_point(|link| link.to < step)..links.partition_point(|link| link.to <= step)];
            let is_open = |port: &&Port| port.required && all.iter().all(|link| link.port != Some(port));
            let linked = all.iter().filter(|link| !link.is_chained).copied().map(Content::Link);
            let open = own.node.kind().inputs.iter().filter(is_open).map(Content::Open);
            for content in [Content::Title].into_iter().chain(linked).chain(open) {
                let top: f32 = bottom;
                bottom += if content == Content::Title { TITLE } else { INPUT };
                rows.push(Row { step, content, area: Rect::new(0.0, top, WIDTH, bottom) });
            }
        }
        Self { area: Rect::new(0.0, 0.0, WIDTH, bottom + if steps.is_empty() { 0.0 } else { 3.0 }), rows, parent: None }
    }

    fn shift(&mut self, by: Vec2) {
        for area in self.rows.iter_mut().map(|row: &mut Row| &mut row.area).chain([&mut self.area]) {
            (area.min, area.max) = (area.min + by, area.max + by);
        }
    }

    pub fn heading(&self) -> Rect {
        Rect::from_corners(self.area.min, self.area.min + Vec2::new(WIDTH, HEADING))
    }
}

impl Layout {
    pub fn new(graph: &Graph, arrangement: &Arrangement) -> Self {
        let links: Vec<Link> = graph.links();
        let mut layout = Self::default();
        for (chain, own) in graph.chains.iter().enumerate() {
            layout.cards.push(Card::new(
                chain,
                if arrangement.folded.contains(&own.name) { &[] } else { &own.steps },
                &links,
            ));
            layout.ends.push(StepId { chain, index: own.steps.len().saturating_sub(1) });
        }
        let between: Vec<Link> = links.iter().copied().filter(|link| link.from.chain != link.to.chain).collect();
        let mut columns: Vec<Vec<usize>> = layout.assign_columns(&between);
        let is_output =
            |chain: usize| graph.step(layout.ends[chain]).is_some_and(|own| own.node.kind().gives::<Product>());
        columns.iter_mut().take(1).for_each(|roots| roots.sort_by_key(|&chain| !is_output(chain)));
        layout.stack(&columns, &between);

        for (card, chain) in layout.cards.iter_mut().zip(&graph.chains) {
            card.shift(
                arrangement
                    .moved
                    .get(&chain.name)
                    .copied()
                    .map(Vec2::from)
                    .filter(|own| own.is_finite())
                    .unwrap_or_default(),
            );
        }
        let wire = |link: Link| Wire {
            link,
            ends: [layout.output(link.from), layout.input(link)],
            is_main: layout.cards[link.from.chain].parent == Some(link.to.chain),
        };
        layout.wires = links.into_iter().filter(|link: &Link| !link.is_chained).map(wire).collect();
        layout
    }

    /// The chains of each column, from the right. A chain goes beside the last of its users to be placed.
    fn assign_columns(&mut self, links: &[Link]) -> Vec<Vec<usize>> {
        let (mut users, mut sources) = (vec![0_usize; self.cards.len()], vec![Vec::new(); self.cards.len()]);
        for link in links {
            users[link.from.chain] += 1;
            sources[link.to.chain].push(link.from.chain);
        }
        let (mut waiting, mut columns): (BTreeSet<usize>, Vec<Vec<usize>>) =
            ((0..self.cards.len()).collect(), Vec::new());
        let mut column: Vec<usize> = waiting.iter().copied().filter(|&chain| users[chain] == 0).collect();
        while let Some(&last) = waiting.last() {
            // Two chains may use each other's steps. Then one has to come first.
            column.extend(column.is_empty().then_some(last));
            column.iter().for_each(|chain: &usize| _ = waiting.remove(chain));
            let mut next: Vec<usize> = Vec::new();
            for (user, &source) in column.iter().flat_map(|&user| sources[user].iter().map(move |own| (user, own))) {
                users[source] -= 1;
                if users[source] == 0 && waiting.contains(&source) {
                    self.cards[source].parent = Some(user);
                    next.push(source);
                }
            }
            columns.push(std::mem::replace(&mut column, next));
        }
        columns
    }

    /// Places each column's cards in the order of the rows that they feed, and as near to those as there is room.
    fn stack(&mut self, columns: &[Vec<usize>], links: &[Link]) {
        let heights: Vec<f32> = self.cards.iter().map(|card: &Card| card.area.height() + GAP.y).collect();
        let tallest: f32 = columns.iter().map(|own| own.iter().map(|&chain| heights[chain]).sum()).fold(0.0, f32::max);
        let mut main: BTreeMap<usize, Link> = BTreeMap::new();
        for link in links.iter().filter(|link| self.cards[link.from.chain].parent == Some(link.to.chain)) {
            main.entry(link.from.chain).or_insert(*link);
        }
        for (depth, column) in columns.iter().enumerate() {
            // Each card with the row that it feeds, and the top at which its wire would be level.
            let wish = |&chain: &usize| match main.get(&chain) {
                Some(&link) => (chain, self.input(link).y, self.input(link).y - self.output(link.from).y),
                None => (chain, 0.0, (tallest - heights[chain]) / 2.0),
            };
            let mut wishes: Vec<(usize, f32, f32)> = column.iter().map(wish).collect();
            wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
            let tops: Vec<f32> = pack(wishes.iter().map(|&(chain, _, top)| (top, heights[chain])), tallest);
            for (&(chain, ..), top) in wishes.iter().zip(tops) {
                self.cards[chain].shift(Vec2::new(-(depth as f32) * (WIDTH + GAP.x), top.round()));
            }
        }
    }

    /// The row of a step's title, or its card's heading if that is folded.
    pub fn title(&self, step: StepId) -> Option<Rect> {
        let card: &Card = self.cards.get(step.chain)?;
        Some(card.rows.iter().find(|row| row.step == step).map_or(card.heading(), |row| row.area))
    }

    pub fn output(&self, step: StepId) -> Vec2 {
        self.title(step).map_or(Vec2::ZERO, |area: Rect| Vec2::new(area.max.x, area.center().y))
    }

    fn input(&self, link: Link) -> Vec2 {
        let card: &Card = &self.cards[link.to.chain];
        let row: Option<&Row> = card.rows.iter().find(|row| row.content == Content::Link(link));
        row.map_or(card.area.min + Vec2::Y * HEADING / 2.0, Row::left)
    }

    pub fn steps_of(&self, chain: usize) -> impl Iterator<Item = StepId> + use<> {
        (0..self.ends.get(chain).map_or(0, |last| last.index + 1)).map(move |index: usize| StepId { chain, index })
    }

    /// The steps whose titles a box touches.
    pub fn within(&self, area: Rect) -> Vec<StepId> {
        let steps = (0..self.cards.len()).flat_map(|chain: usize| self.steps_of(chain));
        steps.filter(|&id| self.title(id).is_some_and(|own: Rect| !own.intersect(area).is_empty())).collect()
    }

    /// What is at a place. A dot or a wire is taken from as far as `reach`.
    pub fn at(&self, point: Vec2, reach: f32) -> Option<Spot> {
        let is_beside = |x: f32, area: Rect| (point.x - x).abs() < reach && (area.min.y..area.max.y).contains(&point.y);
        let on_card = |(chain, card): (usize, &Card)| {
            let on_row = card.rows.iter().find_map(|&row: &Row| match row.content {
                Content::Title if is_beside(row.area.max.x, row.area) => Some(Spot::Output(row.step)),
                Content::Link(_) | Content::Open(_) if is_beside(row.area.min.x, row.area) => Some(Spot::Socket(row)),
                _ => row.area.contains(point).then_some(Spot::Row(row)),
            });
            on_row.or(match card.heading() {
                own if card.rows.is_empty() && is_beside(own.max.x, own) => Some(Spot::Output(self.ends[chain])),
                own if own.contains(point) && point.x < own.min.x + HEADING => Some(Spot::Fold(chain)),
                own => own.contains(point).then_some(Spot::Heading(chain)),
            })
        };
        let gap = |wire: &Wire| {
            let line: Vec<Vec2> = curve(wire.ends);
            let gaps = line
                .windows(2)
                .map(|ends| math::distance_to_segment(point.extend(0.0), ends[0].extend(0.0), ends[1].extend(0.0)));
            gaps.fold(f32::MAX, f32::min)
        };
        self.cards.iter().enumerate().rev().find_map(on_card).or_else(|| {
            let near = self.wires.iter().filter(|wire| wire.is_main).map(|wire| (gap(wire), wire.link));
            near.filter(|&(gap, _)| gap < 0.6 * reach)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, link)| Spot::Wire(link))
        })
    }
}

/// The line of a wire, which leaves to the right and arrives from the left.
pub(super) fn curve([from, to]: [Vec2; 2]) -> Vec<Vec2> {
    let bend: Vec2 = Vec2::X * ((to.x - from.x).abs() / 2.0).max(GAP.x / 2.0);
    let point = |t: f32| {
        let [a, b, c] = [from.lerp(from + bend, t), (from + bend).lerp(to - bend, t), (to - bend).lerp(to, t)];
        a.lerp(b, t).lerp(b.lerp(c, t), t)
    };
    (0..=20).map(|step: u8| point(f32::from(step) / 20.0)).collect()
}

/// The tops of items that keep their order and stay between 0 and `room`, each as near to its wish as can be.
///
/// With the heights above it taken off each wish, this is isotonic regression, by pooling adjacent violators.
fn pack(items: impl Iterator<Item = (f32, f32)>, room: f32) -> Vec<f32> {
    let (mut pools, mut offsets, mut total): (Vec<(f32, usize)>, Vec<f32>, f32) = (Vec::new(), Vec::new(), 0.0);
    for (wish, height) in items {
        let (mut mean, mut count) = (wish - total, 1);
        while let Some((other, others)) = pools.pop_if(|above| above.0 > mean) {
            (mean, count) = ((mean * count as f32 + other * others as f32) / (count + others) as f32, count + others);
        }
        pools.push((mean, count));
        offsets.push(total);
        total += height;
    }
    let slacks =
        pools.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean.min(room - total).max(0.0), count));
    slacks.zip(offsets).map(|(slack, offset)| slack + offset).collect()
}

/// The part of a layout that is in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct View {
    pub center: Vec2,
    /// Points of the screen to a unit of the layout.
    pub zoom: f32,
}

impl View {
    const ZOOMS: (f32, f32) = (0.08, 1.6);

    /// The view in which some areas fill a panel, no larger than life.
    pub fn framing(areas: impl Iterator<Item = Rect>, size: Vec2) -> Self {
        let all: Rect = areas.reduce(|a, b| a.union(b)).unwrap_or_default().inflate(14.0);
        Self { center: all.center(), zoom: (size / all.size()).min_element().clamp(Self::ZOOMS.0, 1.0) }
    }

    /// Zooms, and keeps one place of the layout where it is on the screen.
    pub fn zoom_about(&mut self, fixed: Vec2, factor: f32) {
        let zoom: f32 = (self.zoom * factor).clamp(Self::ZOOMS.0, Self::ZOOMS.1);
        *self = Self { center: fixed + (self.center - fixed) * self.zoom / zoom, zoom };
    }

    /// Moves as little as it takes to have one of some areas well in a panel.
    pub fn keep_in_sight(&mut self, areas: impl Iterator<Item = Rect>, size: Vec2) {
        let half: Vec2 = (size / 2.0 - 40.0).max(Vec2::ZERO) / self.zoom;
        let nearest = areas.map(|area: Rect| self.center.clamp(area.min - half, area.max + half));
        self.center =
            nearest.min_by(|a, b| a.distance(self.center).total_cmp(&b.distance(self.center))).unwrap_or_default();
    }
}

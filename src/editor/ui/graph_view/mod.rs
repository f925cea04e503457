//! The graph as cards and wires, and what the mouse does to them.
//!
//! It is not built on `egui-snarl`, which has no groups, and whose selection a program can read but not set. Here the
//! tree, a click on a face and a paste all select steps.

mod paint;

use bevy::asset::AssetId;
use bevy::math::{Rect, Vec2};
use bevy_egui::egui;
use bevy_egui::egui::{Event, Modifiers, PointerButton};
use kiln_graph::Product;

use super::add::{Goal, Search};
use super::{Frame, actions, to_bevy, to_egui};
use crate::editor::edits::{Editing, KindExt, Link, Linking, StepId};
use crate::editor::layout::{Arrangement, Content, Layout, Row, Spot, View};
use crate::editor::navigation::{Held, Scheme};
use crate::editor::session::Request;
use crate::{Graph, Port};

/// In points of the screen: how near a dot must be to be taken, and how far a drag must go to be no click.
const REACH: f32 = 9.0;
const SLACK: f32 = 4.0;

/// What the left button is doing.
#[derive(Clone)]
enum Gesture {
    Box,
    Pan,
    /// Moves the cards of the selected steps from where they were.
    Move(Spot, Arrangement),
    /// Pulls a wire out of a step, or off the input that it led to.
    Pull(StepId, Option<Link>),
    /// Pulls a wire back out of a port.
    Seek(StepId, &'static Port),
}

/// The panel and the part of the layout in it.
#[derive(Clone, Copy)]
struct Screen {
    area: egui::Rect,
    view: View,
}

impl Screen {
    fn place(self, point: Vec2) -> egui::Pos2 {
        to_egui(to_bevy(self.area.center()) + (point - self.view.center) * self.view.zoom)
    }

    fn rect(self, area: Rect) -> egui::Rect {
        egui::Rect::from_min_max(self.place(area.min), self.place(area.max))
    }

    fn point(self, at: egui::Pos2) -> Vec2 {
        self.view.center + (to_bevy(at) - to_bevy(self.area.center())) / self.view.zoom
    }
}

#[derive(Default)]
pub(super) struct GraphView {
    layout: Layout,
    /// The graph, revision and arrangement that the layout is of.
    laid_out: Option<(AssetId<Graph>, u64, Arrangement)>,
    /// The view, and the size of the panel if the user has not moved it since it framed all.
    view: Option<(View, Option<egui::Vec2>)>,
    /// The step that was last brought into view.
    revealed: Option<StepId>,
    /// With where it began and where the pointer is, in the layout.
    gesture: Option<(Gesture, [Vec2; 2])>,
    /// What the menu was opened on, and a dropped wire that several ports would take.
    menu: Option<Spot>,
    undecided: Option<(StepId, StepId, Option<Link>, egui::Pos2)>,
}

impl GraphView {
    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame) -> Option<()> {
        heading(ui, frame);
        let (area, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::click_and_drag());
        frame.desk.is_over_graph = response.contains_pointer();
        self.refresh(frame)?;
        let mut screen = Screen { area, view: self.aim(frame, area.size()) };
        let before: View = screen.view;
        steer(ui, &response, &mut screen, frame.session.preferences.navigation);
        let is_free = |at: egui::Pos2| area.shrink(3.0).contains(at) && super::is_uncovered(ui.ctx(), at);
        for event in frame.events.clone() {
            match event {
                Event::PointerButton { pos, pressed: true, modifiers, .. } if is_free(pos) => {
                    self.press(screen.point(pos), modifiers, screen, frame);
                }
                Event::PointerMoved(pos) => _ = self.follow(pos, &mut screen, frame),
                Event::PointerButton { pos, pressed: false, modifiers, .. } => {
                    _ = self.release(pos, modifiers, screen, frame)
                }
                Event::Key { key: egui::Key::Escape, .. } => self.cancel(frame),
                _ => {}
            }
        }
        screen.view.keep_in_sight(self.layout.cards.iter().map(|card| card.area), to_bevy(area.size().to_pos2()));
        self.view = self.view.map(|(_, fitted)| (screen.view, fitted.filter(|_| screen.view == before)));

        let hovered: Option<Spot> = response.hover_pos().and_then(|at| self.spot(screen.point(at), screen));
        self.menu = if response.secondary_clicked() { hovered } else { self.menu };
        if response.double_clicked() {
            open(hovered, frame);
        } else if let Some(id) = self.menu.filter(|_| response.secondary_clicked()).and_then(step_of) {
            (!frame.selection.contains(&id)).then(|| frame.select(Some(id)));
        }
        paint::all(&ui.painter_at(area), screen, self, hovered, frame);
        response.context_menu(|ui| self.offer(ui, frame));
        self.ask_for_port(ui.ctx(), frame);
        paint::hint(hovered.filter(|_| self.gesture.is_none())?, frame)
            .map(|hint| _ = response.on_hover_text_at_pointer(hint))
    }

    /// Lays the graph out, if it has changed.
    fn refresh(&mut self, frame: &Frame) -> Option<()> {
        let open = frame.session.current().filter(|own| Some((own.asset.id(), own.document.revision)) == frame.version);
        let Some(open) = open else {
            return self.laid_out.as_ref().filter(|own| Some((own.0, own.1)) == frame.version).map(drop);
        };
        let state = Some((open.asset.id(), open.document.revision, open.arrangement.clone()));
        if self.laid_out != state {
            if self.laid_out.as_ref().is_none_or(|(graph, ..)| *graph != open.asset.id()) {
                (self.view, self.gesture, self.undecided) = (None, None, None);
            }
            (self.layout, self.laid_out) = (Layout::new(&frame.graph, &open.arrangement), state);
        }
        Some(())
    }

    /// The view for this frame: framed if that was asked for, and with a newly selected step in sight.
    fn aim(&mut self, frame: &mut Frame, size: egui::Vec2) -> View {
        let (room, layout) = (to_bevy(size.to_pos2()), &self.layout);
        let asked: Option<bool> = frame.desk.graph_framing.take().map(|only: bool| only && !frame.selection.is_empty());
        let (mut view, fitted) = match (asked, self.view) {
            (Some(true), _) => (View::framing(frame.selection.iter().filter_map(|&id| layout.title(id)), room), None),
            (None, Some((view, None))) => (view, None),
            (None, Some(known)) if self.gesture.is_some() => known,
            _ => (View::framing(layout.cards.iter().map(|card| card.area), room), Some(size)),
        };
        let is_new: bool = std::mem::replace(&mut self.revealed, frame.selected) != frame.selected;
        if let Some(title) = frame
            .selected
            .and_then(|id| layout.title(id))
            .filter(|_| is_new && fitted.is_none() && self.gesture.is_none())
        {
            view.keep_in_sight([Rect::from_center_size(title.center(), Vec2::ZERO)].into_iter(), room);
        }
        self.view = Some((view, fitted));
        view
    }

    fn spot(&self, point: Vec2, screen: Screen) -> Option<Spot> {
        self.layout.at(point, (REACH / screen.view.zoom).min(2.0 * REACH))
    }

    /// The steps that a click on a spot selects.
    fn steps_at(&self, spot: Spot) -> Vec<StepId> {
        match spot {
            Spot::Heading(chain) | Spot::Fold(chain) => self.layout.steps_of(chain).collect(),
            other => Vec::from_iter(step_of(other)),
        }
    }

    fn press(&mut self, point: Vec2, keys: Modifiers, screen: Screen, frame: &mut Frame) {
        let held = Held { shift: keys.shift, ctrl: keys.ctrl, alt: keys.alt };
        let pans: bool =
            frame.session.preferences.navigation.motion(bevy::input::mouse::MouseButton::Left, held).is_some();
        let spot: Option<Spot> = self.spot(point, screen);
        let is_source = |id: StepId| frame.graph.step(id).is_some_and(|own| !own.node.kind().gives::<Product>());
        self.undecided = None;
        let gesture: Gesture = match (spot, spot.and_then(link_of)) {
            _ if pans => Gesture::Pan,
            (_, Some(link)) if keys.command => return frame.edit("Cut a link", |graph| graph.cut(link)),
            (Some(Spot::Fold(chain)), _) => return actions::fold(frame, &[chain]),
            (Some(Spot::Output(id)), _) if is_source(id) => Gesture::Pull(id, None),
            (Some(Spot::Socket(_) | Spot::Wire(_)), Some(link)) if link.port.is_some() => {
                Gesture::Pull(link.from, Some(link))
            }
            (Some(Spot::Socket(Row { step, content: Content::Open(port), .. })), _) => Gesture::Seek(step, port),
            (Some(spot), _) => {
                let steps: Vec<StepId> = self.steps_at(spot);
                if keys.shift || !steps.iter().all(|id: &StepId| frame.selection.contains(id)) {
                    frame.select_all(steps, keys);
                }
                Gesture::Move(spot, frame.session.current().map(|open| open.arrangement.clone()).unwrap_or_default())
            }
            (None, _) => Gesture::Box,
        };
        self.gesture = Some((gesture, [point; 2]));
    }

    fn follow(&mut self, at: egui::Pos2, screen: &mut Screen, frame: &mut Frame) -> Option<()> {
        let (gesture, [start, now]) = self.gesture.as_mut()?;
        let point: Vec2 = screen.point(at);
        if start == now && start.distance(point) * screen.view.zoom < SLACK {
            return None;
        }
        *now = point;
        match gesture {
            Gesture::Pan => screen.view.center -= *now - *start,
            Gesture::Move(_, before) => {
                let steps: Vec<StepId> = frame.session.selection();
                let moved = &mut frame.session.open.get_mut(frame.session.current)?.arrangement.moved;
                for name in steps.iter().filter_map(|id| frame.graph.chains.get(id.chain)).map(|own| &own.name) {
                    let offset: Vec2 = before.moved.get(name).copied().map(Vec2::from).unwrap_or_default();
                    moved.insert(name.clone(), (offset + *now - *start).round().into());
                }
                self.view = self.view.map(|(view, _)| (view, None));
            }
            Gesture::Box | Gesture::Pull(..) | Gesture::Seek(..) => {}
        }
        Some(())
    }

    fn release(&mut self, at: egui::Pos2, keys: Modifiers, screen: Screen, frame: &mut Frame) -> Option<()> {
        let (gesture, [start, end]) = self.gesture.take()?;
        let spot: Option<Spot> = self.spot(end, screen).filter(|own: &Spot| !matches!(own, Spot::Wire(_)));
        match (gesture, spot) {
            (Gesture::Box, _) => frame.select_all(self.layout.within(Rect::from_corners(start, end)), keys),
            (Gesture::Move(spot, _), _) if start == end && !keys.shift => frame.select_all(self.steps_at(spot), keys),
            (Gesture::Pull(from, _), _) if start == end => frame.select(Some(from)),
            (Gesture::Move(..) | Gesture::Pan, _) => {}
            _ if !screen.area.contains(at) => {}
            (Gesture::Pull(_, Some(link)), None) => frame.edit("Cut a link", |graph| graph.cut(link)),
            (Gesture::Pull(from, None), None) => frame.desk.search = Some(Search::new(Goal::From(from))),
            (Gesture::Pull(from, old), Some(spot)) => {
                let (to, given) = (*self.steps_at(spot).first()?, frame.graph.step(from)?.node.kind().output);
                let ports: Vec<&Port> = frame.graph.ports_for(from, to);
                let aimed: Option<&Port> = port_of(spot).filter(|port| port.carries == given);
                match (aimed, &ports[..]) {
                    _ if to == from || old.is_some() && link_of(spot) == old => {}
                    (Some(port), _) | (None, &[port]) => connect(frame, (from, to, old), port),
                    (None, []) => frame.session.message = Err(format!("Refused: that step takes no {}", given.name)),
                    (None, _) => self.undecided = Some((from, to, old, at)),
                }
            }
            (Gesture::Seek(to, port), Some(spot)) if start != end => {
                connect(frame, (*self.steps_at(spot).last()?, to, None), port)
            }
            (Gesture::Seek(to, port), _) => frame.desk.search = Some(Search::new(Goal::Into(to, port))),
        }
        Some(())
    }

    fn cancel(&mut self, frame: &mut Frame) {
        self.undecided = None;
        if let (Some((Gesture::Move(_, before), _)), Some(open)) =
            (self.gesture.take(), frame.session.open.get_mut(frame.session.current))
        {
            open.arrangement = before;
        }
    }

    fn offer(&self, ui: &mut egui::Ui, frame: &mut Frame) {
        let above = |id: StepId| frame.graph.links().into_iter().find(|link: &Link| link.is_chained && link.to == id);
        let links = [
            ("Cut this link", self.menu.and_then(link_of)),
            (
                "Cut the link from the step above",
                self.menu.filter(|&own| link_of(own).is_none()).and_then(step_of).and_then(above),
            ),
        ];
        for (label, link) in links.into_iter().filter_map(|(label, link)| Some((label, link?))) {
            ui.button(label).clicked().then(|| frame.edit("Cut a link", |graph| graph.cut(link)));
        }
        actions::list(ui, frame, if self.menu.is_some() { actions::on_steps() } else { actions::on_graph() });
    }

    fn ask_for_port(&mut self, context: &egui::Context, frame: &mut Frame) -> Option<()> {
        let (from, to, old, at) = self.undecided?;
        let ports: Vec<&Port> = frame.graph.ports_for(from, to);
        let list = |ui: &mut egui::Ui| ports.into_iter().filter(|port| ui.button(port.name).clicked()).last();
        let area = egui::Area::new("kiln ports".into()).order(egui::Order::Foreground).fixed_pos(at);
        let port: &Port = area.show(context, |ui| egui::Frame::menu(ui.style()).show(ui, list).inner).inner?;
        self.undecided = None;
        connect(frame, (from, to, old), port);
        Some(())
    }
}

/// The way back out of a subgraph, and the buttons for the view.
fn heading(ui: &mut egui::Ui, frame: &mut Frame) {
    ui.add_space(2.0);
    ui.horizontal_wrapped(|ui| {
        for action in actions::of_graph_view(frame) {
            ui.small_button(&action.label).on_hover_text(action.keys(ui)).clicked().then(|| action.run(frame));
        }
    });
}

/// Pans with the middle or the right button. The wheel zooms, but two fingers on a laptop pan.
fn steer(ui: &egui::Ui, response: &egui::Response, screen: &mut Screen, scheme: Scheme) {
    if response.dragged_by(PointerButton::Middle) || response.dragged_by(PointerButton::Secondary) {
        screen.view.center -= to_bevy(response.drag_delta().to_pos2()) / screen.view.zoom;
    }
    let Some(pointer) = response.hover_pos() else { return };
    let (scroll, pinch) = ui.input(|input| (to_bevy(input.smooth_scroll_delta.to_pos2()), input.zoom_delta()));
    let (shift, turn) = if scheme == Scheme::Laptop { (scroll, 0.0) } else { (scroll.with_y(0.0), scroll.y) };
    screen.view.center -= shift / screen.view.zoom;
    if pinch != 1.0 || turn != 0.0 {
        screen.view.zoom_about(screen.point(pointer), pinch * (turn / 200.0).exp2());
    }
}

/// A double click folds a chain, follows a link to where it comes from, or goes into a subgraph.
fn open(spot: Option<Spot>, frame: &mut Frame) {
    match (spot, spot.and_then(link_of)) {
        (_, Some(link)) => frame.select(Some(link.from)),
        (Some(Spot::Heading(chain)), _) => actions::fold(frame, &[chain]),
        (Some(Spot::Row(row)), _) if frame.session.subgraph_file(row.step).is_some() => {
            frame.session.requests.push(Request::Enter(row.step));
        }
        _ => {}
    }
}

/// Links two steps, in place of any `old` link that the wire was pulled off.
fn connect(frame: &mut Frame, (from, to, old): (StepId, StepId, Option<Link>), port: &Port) {
    frame.edit("Connect", |graph: &mut Graph| {
        old.map(|link: Link| graph.cut(link)).transpose()?;
        graph.connect(from, to, port)
    });
}

fn step_of(spot: Spot) -> Option<StepId> {
    match spot {
        Spot::Row(row) | Spot::Socket(row) => Some(row.step),
        Spot::Output(step) => Some(step),
        Spot::Fold(_) | Spot::Heading(_) | Spot::Wire(_) => None,
    }
}

fn link_of(spot: Spot) -> Option<Link> {
    match spot {
        Spot::Row(Row { content: Content::Link(link), .. })
        | Spot::Socket(Row { content: Content::Link(link), .. })
        | Spot::Wire(link) => Some(link),
        _ => None,
    }
}

fn port_of(spot: Spot) -> Option<&'static Port> {
    match spot {
        Spot::Row(Row { content: Content::Open(port), .. })
        | Spot::Socket(Row { content: Content::Open(port), .. }) => Some(port),
        other => link_of(other)?.port,
    }
}

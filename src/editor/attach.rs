//! Keeping a game in another process in step with the session.

use bevy::prelude::*;
use kiln_graph::paths;

use super::connection::{Answer, Failure};
use super::recovery::Draft;
use super::session::{Request, Session};
use crate::runtime::remote::Text;

/// Takes the game's answers, and sends it each edit.
pub(super) fn follow(mut session: ResMut<Session>) {
    let Session { game: Some(game), open, requests, message, root, .. } = &mut *session else { return };
    match game.call.take_if(|own| own.is_finished()).and_then(|own| own.join().ok()) {
        Some(Ok(Answer::List(listing))) => {
            let is_first: bool = open.is_empty() && game.listing.is_none();
            game.wanted = game.wanted.take().or(listing.graphs.first().filter(|_| is_first).map(|own| own.id.clone()));
            game.note(Ok(listing));
        }
        Some(Ok(Answer::Get(Text { id, file, text }))) => {
            // The game's word alone leads to no file outside the assets.
            let name: Option<String> = file.and_then(|own: String| paths::resolve(&own, None).ok());
            let path = name.as_ref().map(|own: &String| root.join(own)).filter(|own| own.is_file());
            game.sent.insert(id.clone(), text.clone());
            requests.push(Request::Restore { draft: Draft { root: root.clone(), name, path, text }, remote: Some(id) });
        }
        Some(Err(Failure::Refused(reason))) => *message = Err(format!("The game refused: {reason}")),
        Some(Err(Failure::Silent(reason))) => game.note(Err(reason)),
        Some(Ok(Answer::Set)) | None => {}
    }
    if game.call.is_none() {
        game.ask(open);
    }
}

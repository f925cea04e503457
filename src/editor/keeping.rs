//! Keeping the preferences and the copy of unsaved work up to date, and taking that work up again.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::KilnEditor;
use super::document::Document;
use super::preferences::Preferences;
use super::recovery::{Draft, Journal};
use super::session::{Keeping, Request, Session};

/// The least time between two copies of the same graphs, which is the most work that a crash can lose.
const PAUSE: Duration = Duration::from_secs(1);

impl Session {
    /// Reads the user's folder, and keeps it up to date from now on.
    pub fn keep_in(&mut self, home: PathBuf) {
        self.preferences = Preferences::load(&home);
        let found: Vec<Journal> = Journal::abandoned(&home, &self.root);
        self.keeping = Some(Keeping {
            home,
            stored: self.preferences.clone(),
            journal: None,
            written: None,
            found,
            taken: Vec::new(),
        });
    }

    fn drafts(&self) -> Vec<Draft> {
        let draft = |document: &Document| Draft {
            root: self.root.clone(),
            name: document.graph().file.as_deref().map(str::to_owned),
            path: document.path().map(Path::to_owned),
            text: document.text().to_owned(),
        };
        self.dirty_documents().map(draft).collect()
    }

    fn dirty_documents(&self) -> impl Iterator<Item = &Document> {
        self.open.iter().map(|open| &open.document).filter(|own: &&Document| own.is_dirty() && !self.may_close)
    }

    /// Writes what has changed. Work that has been saved or given up is forgotten at once.
    pub fn keep(&mut self) -> Option<Result<(), String>> {
        let unsaved: usize = self.dirty_documents().count();
        let keeping: &mut Keeping = self.keeping.as_mut()?;
        let is_due: bool = keeping.written.is_none_or(|last: Instant| last.elapsed() > PAUSE) || self.may_close;
        if is_due && keeping.stored != self.preferences {
            (keeping.stored, keeping.written) = (self.preferences.clone(), Some(Instant::now()));
            keeping.stored.store(&keeping.home);
        }
        if unsaved == 0 {
            keeping.journal.take()?.discard();
            return None;
        } else if !is_due && keeping.journal.as_ref().is_some_and(|own: &Journal| own.drafts.len() == unsaved) {
            return None;
        }
        let drafts: Vec<Draft> = self.drafts();
        let keeping: &mut Keeping = self.keeping.as_mut()?;
        if keeping.journal.as_ref().is_some_and(|own: &Journal| own.drafts == drafts) {
            return None;
        }
        keeping.written = Some(Instant::now());
        let journal = keeping.journal.take().map_or_else(|| Journal::create(&keeping.home), Ok);
        Some(
            journal
                .map_err(|error| error.to_string())
                .and_then(|own: Journal| keeping.journal.insert(own).write(drafts)),
        )
    }
}

pub(super) fn keep(mut session: ResMut<Session>, editor: Res<KilnEditor>) {
    let Session { open, current, preferences, .. } = &mut *session;
    if let Some((path, open)) =
        open.get(*current).filter(|_| editor.open).and_then(|own| Some((own.document.path()?, own)))
    {
        preferences.note(path, &open.arrangement);
    }
    if let Some(Err(reason)) = session.keep() {
        session.message = Err(format!("No copy of your unsaved work can be kept: {reason}"));
        session.keeping = None;
    }
    let Session { keeping: Some(keeping), requests, open, .. } = &mut *session else { return };
    if requests.iter().all(|own: &Request| !matches!(own, Request::Restore { .. })) {
        let is_open = |draft: &Draft| open.iter().any(|own| own.document.text() == draft.text);
        keeping.taken.drain(..).filter(|own: &Journal| own.drafts.iter().all(is_open)).for_each(Journal::discard);
    }
}

//! The connection to a game in another process, through the methods that [`KilnRemotePlugin`](crate::KilnRemotePlugin) gives it.

use std::collections::HashMap;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use bevy::remote::http::{DEFAULT_ADDR, DEFAULT_PORT};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use ureq::Agent;

use super::document::Document;
use super::open::Open;
use crate::runtime::remote::{GET, LIST, Listing, SET, Text};

/// How often the game is asked for its graphs, and how long it has for an answer.
const POLL: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(10);
const LONGEST_ANSWER: u64 = 1 << 26;

/// What the game has said.
pub(super) enum Answer {
    List(Listing),
    Get(Text),
    Set,
}

/// A game that the editor is attached to. It is asked one thing at a time, off the main thread.
pub(super) struct Game {
    pub address: String,
    /// Its graphs, or why it does not answer. `None` until the first answer.
    pub listing: Option<Result<Listing, String>>,
    /// The graph to fetch and open next.
    pub wanted: Option<String>,
    /// What it has of each graph that was sent to it, and what it is yet to get of those that were closed.
    pub sent: HashMap<String, String>,
    farewells: Vec<Text>,
    listed: Option<Instant>,
    pub call: Option<JoinHandle<Result<Answer, Failure>>>,
}

/// Whether the game has refused, or has not answered.
pub(super) enum Failure {
    Refused(String),
    Silent(String),
}

/// An address with the host or the port filled in that it leaves out.
fn whole_address(typed: &str) -> String {
    match typed.trim() {
        "" => format!("{DEFAULT_ADDR}:{DEFAULT_PORT}"),
        port if port.parse::<u16>().is_ok() => format!("{DEFAULT_ADDR}:{port}"),
        host if !host.contains(':') || host.ends_with(']') => format!("{host}:{DEFAULT_PORT}"),
        both => both.to_owned(),
    }
}

/// One request in JSON-RPC over HTTP.
fn call<T: DeserializeOwned>(address: &str, method: &str, params: Value) -> Result<T, Failure> {
    // A graph goes to the address that was typed and nowhere else: not by way of a proxy, and not where it redirects.
    let settings = Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
    let agent: Agent = settings.timeout_global(Some(PATIENCE)).build().into();
    let body: String = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
    let answer: Vec<u8> = (agent.post(format!("http://{address}/")).content_type("application/json").send(body))
        .and_then(|mut response| response.body_mut().with_config().limit(LONGEST_ANSWER).read_to_vec())
        .map_err(|error: ureq::Error| Failure::Silent(format!("no game answers at {address}: {error}")))?;
    let foreign = || Failure::Silent(format!("what answers at {address} is no game with `KilnRemotePlugin`"));
    let body: Value = (serde_json::from_slice(&answer).ok())
        .filter(|body: &Value| body["error"]["code"] != bevy::remote::error_codes::METHOD_NOT_FOUND)
        .ok_or_else(foreign)?;
    match body["error"]["message"].as_str() {
        Some(reason) => Err(Failure::Refused(reason.to_owned())),
        None => serde_json::from_value(body["result"].clone()).map_err(|_| foreign()),
    }
}

/// The asset folder of a game, if that runs on this computer.
#[cfg(all(feature = "cli", feature = "window"))]
pub(crate) fn folder_of(address: &str) -> Result<Option<std::path::PathBuf>, String> {
    use std::net::ToSocketAddrs;
    let address: String = whole_address(address);
    let is_local: bool = address.to_socket_addrs().is_ok_and(|mut all| all.all(|socket| socket.ip().is_loopback()));
    match call::<Listing>(&address, LIST, Value::Null) {
        Ok(listing) => Ok(listing.folder.canonicalize().ok().filter(|_| is_local)),
        Err(Failure::Refused(reason) | Failure::Silent(reason)) => Err(reason),
    }
}

impl Open {
    /// The document as the game is to get it, if the game can know it.
    fn for_game(&self, document: &Document) -> Option<Text> {
        let file: Option<String> = document.graph().file.as_deref().map(str::to_owned);
        Some(Text { id: self.remote.clone().or(file.clone())?, file, text: document.text().to_owned() })
    }
}

impl Game {
    pub fn new(address: &str) -> Self {
        let address: String = whole_address(address);
        Self {
            address,
            listing: None,
            wanted: None,
            sent: HashMap::new(),
            farewells: Vec::new(),
            listed: None,
            call: None,
        }
    }

    /// Has the game go back to the `saved` version of a graph that is closed.
    pub fn close(&mut self, open: &Open, saved: &Document) {
        self.farewells.extend(open.for_game(saved).filter(|text: &Text| self.sent.remove(&text.id).is_some()));
    }

    /// Starts the most urgent call. During a drag, only its latest state is sent.
    pub fn ask(&mut self, open: &[Open]) {
        let is_news = |open: &Open| {
            let text: Text = open.for_game(&open.document)?;
            self.sent.get(&text.id).map_or(open.document.is_dirty(), |known| *known != text.text).then_some(text)
        };
        let (address, is_there) = (self.address.clone(), matches!(self.listing, Some(Ok(_))));
        let edit: Option<Text> =
            is_there.then(|| self.farewells.last().cloned().or_else(|| open.iter().find_map(is_news))).flatten();
        self.call = if self.listed.is_none_or(|last: Instant| last.elapsed() > POLL) {
            Some(std::thread::spawn(move || call(&address, LIST, Value::Null).map(Answer::List)))
        } else if let Some(id) = self.wanted.take() {
            Some(std::thread::spawn(move || call(&address, GET, json!({ "id": id })).map(Answer::Get)))
        } else if let Some(edit) = edit {
            if self.farewells.pop().is_none() {
                self.sent.insert(edit.id.clone(), edit.text.clone());
            }
            Some(std::thread::spawn(move || call(&address, SET, json!(edit)).map(|_: Value| Answer::Set)))
        } else {
            None
        };
    }

    /// Notes the game's graphs. One that has started anew, or was out of reach, gets every edit again.
    pub fn note(&mut self, listing: Result<Listing, String>) {
        let run = |own: &Result<Listing, String>| own.as_ref().ok().map(|own: &Listing| own.process);
        if self.listing.as_ref().and_then(run) != run(&listing) {
            self.sent.values_mut().for_each(String::clear);
        }
        (self.listing, self.listed) = (Some(listing), Some(Instant::now()));
    }
}

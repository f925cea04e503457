//! Node times in Bevy's diagnostics.

use std::collections::BTreeMap;
use std::time::Duration;

use bevy::diagnostic::{Diagnostic, DiagnosticMeasurement, DiagnosticPath, DiagnosticsStore};
use bevy::platform::time::Instant;
use bevy::prelude::*;

/// The paths of the plugin's measurements in the `DiagnosticsStore`, if the app has one.
///
/// Each is in milliseconds, and is taken in the frames in which such work ends.
#[derive(Resource, Default)]
pub struct KilnDiagnostics {
    /// The time of each type of node since the last frame.
    pub(super) times: BTreeMap<&'static str, Duration>,
}

impl KilnDiagnostics {
    /// The time of all nodes together.
    pub const EVALUATION: DiagnosticPath = DiagnosticPath::const_new("kiln/evaluation");

    /// The time of all nodes of one type, such as `"Retile"`.
    pub fn node(name: &str) -> DiagnosticPath {
        DiagnosticPath::new(format!("kiln/nodes/{name}"))
    }
}

pub(super) fn record(mut own: ResMut<KilnDiagnostics>, store: Option<ResMut<DiagnosticsStore>>) {
    let times: BTreeMap<&str, Duration> = std::mem::take(&mut own.times);
    let Some(mut store) = store.filter(|_| !times.is_empty()) else { return };
    let each = times.iter().map(|(name, time)| (KilnDiagnostics::node(name), *time));
    for (path, time) in each.chain([(KilnDiagnostics::EVALUATION, times.values().sum())]) {
        if store.get(&path).is_none() {
            store.add(Diagnostic::new(path.clone()).with_suffix("ms"));
        }
        if let Some(diagnostic) = store.get_mut(&path).filter(|diagnostic| diagnostic.is_enabled) {
            diagnostic
                .add_measurement(DiagnosticMeasurement { time: Instant::now(), value: time.as_secs_f64() * 1000.0 });
        }
    }
}

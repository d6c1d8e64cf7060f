//! From one recording to its beats, breaths, epochs and nights. `docs/analyze.md` has the rules.
//!
//! ```
//! use stillbeat_core::{Input, Sensor};
//! use stillbeat_simulate::{Setup, Simulation};
//!
//! let recording = Simulation::new(Setup::Wrist, 0.2, 7).run()?.recording;
//! let input = Input::select(&recording, &[Sensor::Wrist], &[])?;
//! let analysis = stillbeat_night::analyse(&input, None, stillbeat_night::built_in_model())?;
//! assert_eq!((analysis.epochs.len(), analysis.nights.len()), (24, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bed_time;
mod epochs;
mod movement;
mod staging;
mod summary;

use std::ops::Range;
use std::sync::LazyLock;

pub use epochs::Epoch;
pub use staging::{Staged, stage};
use stillbeat_core::{
    BeatDetector, Beats, DetectError, Hypnogram, Input, Parameters, RateWindow, Sensor, StageError,
    within,
};
use stillbeat_ecg::Ecg;
use stillbeat_respiration::Breathing;
pub use stillbeat_sleep_boosted::Model;
use stillbeat_tracker::Tracker;
pub use summary::{Coverage, NightSummary};

/// A recording that claims to be longer has a wrong clock, and would be nearly all gaps.
const LONGEST_DAYS: f64 = 120.0;

/// Why a recording could not be analysed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum AnalysisError {
    #[error(
        "it spans {0:.0} days, and at most {LONGEST_DAYS} can be analysed; check its time stamps"
    )]
    TooLong(f64),
    #[error(transparent)]
    Detect(#[from] DetectError),
    #[error(transparent)]
    Stage(#[from] StageError),
}

/// Everything that was found in a recording.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analysis {
    /// The heartbeats.
    pub beats: Beats,
    /// The breaths; an ECG gives none.
    pub breaths: Beats,
    /// Every 30 s from time zero.
    pub epochs: Vec<Epoch>,
    /// Each time in bed.
    pub nights: Vec<NightSummary>,
}

impl Analysis {
    /// What one of its nights was staged from, to [`stage`] it again at another resolution.
    pub fn signals_of(&self, night: &NightSummary, input: &Input<'_>) -> stillbeat_core::Night {
        staging::signals(self.epochs_of(night), input, &self.beats)
    }

    /// The epochs of one of its nights.
    pub fn epochs_of(&self, night: &NightSummary) -> &[Epoch] {
        within(&self.epochs, night.start_s..night.end_s, |epoch| epoch.start_s)
    }
}

/// The file of the model that `docs/model-card.md` describes.
pub const BUILT_IN_MODEL: &[u8] = include_bytes!("../model.json");

/// [`BUILT_IN_MODEL`], read.
pub fn built_in_model() -> &'static Model {
    static MODEL: LazyLock<Model> =
        LazyLock::new(|| Model::from_bytes(BUILT_IN_MODEL).expect("the built-in model is tested"));
    &MODEL
}

/// The name and parameters of each method that [`analyse`] may use.
pub fn methods() -> Vec<(&'static str, Parameters)> {
    vec![
        ("tracker", Parameters::of(&Tracker::default())),
        ("ecg", Parameters::of(&Ecg::default())),
        ("breathing", Parameters::of(&Breathing::default())),
    ]
}

/// Analyses a wrist, bed or ECG recording. `in_bed_s` gives the nights, in order; without it they
/// are looked for.
pub fn analyse(
    input: &Input<'_>,
    in_bed_s: Option<&[Range<f64>]>,
    model: &Model,
) -> Result<Analysis, AnalysisError> {
    let end_s = input.end_s();
    if end_s > LONGEST_DAYS * 86_400.0 {
        return Err(AnalysisError::TooLong(end_s / 86_400.0));
    }
    let (heart, waves) = rayon::join(|| heart(input), || Breathing::default().waves(input));
    let (beats, rates) = heart?;
    let waves = match waves {
        Err(DetectError::Sensor(_) | DetectError::TooShort { .. }) => Vec::new(),
        waves => waves?,
    };
    let mut epochs = epochs::blank(input, end_s);
    movement::measure(&mut epochs, input, &waves);
    let breaths: Beats = waves.into_iter().flat_map(|stretch| stretch.breaths).collect();
    epochs::measure(&mut epochs, &beats, &rates, &breaths);
    bed_time::mark_wear(&mut epochs, input.sensor());

    let epoch = |time_s: f64| ((time_s / Hypnogram::EPOCH_S).round() as usize).min(epochs.len());
    let mut spans: Vec<Range<usize>> = match in_bed_s {
        Some(given) => given.iter().map(|span| epoch(span.start)..epoch(span.end)).collect(),
        None => bed_time::find(&epochs, input.sensor()),
    };
    spans.retain(|span| !span.is_empty());
    let mut nights = Vec::new();
    for (number, span) in (1..).zip(spans) {
        let staged =
            staging::stage_epochs(&mut epochs[span.clone()], number, input, &beats, model)?;
        nights.push(NightSummary::of(&epochs[span], staged));
    }
    Ok(Analysis { beats, breaths, epochs, nights })
}

fn heart(input: &Input<'_>) -> Result<(Beats, Vec<RateWindow>), DetectError> {
    if input.sensor() == Sensor::Ecg {
        return Ok((Ecg::default().detect(input)?, Vec::new()));
    }
    Tracker::default().track(input).map(|tracked| (tracked.beats, tracked.rates))
}

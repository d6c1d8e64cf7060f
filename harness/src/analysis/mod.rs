//! From trials to tables and figures: one module for each metric that a study can name.

mod ablation;
mod axes;
mod groups;
mod hrv;
mod limits;
mod paired;
pub(crate) mod phase;
pub(crate) mod quality;
pub(crate) mod rhythm;
mod roc;
pub(crate) mod scores;
mod spectra;
pub(crate) mod sqi;
mod summary;
mod tachograms;
mod transit;
mod tuning;
mod windows;

use rayon::prelude::*;
use stillbeat_report::Plot;
pub(crate) use summary::timings;

use crate::HarnessError;
use crate::table::Table;
use crate::trials::Trials;

/// Histograms over fewer people than this show nothing that the table does not.
const PEOPLE_FOR_HISTOGRAMS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Metric {
    Intervals,
    Peaks,
    RPeaks,
    AccuracyLimits,
    Axes,
    Groups,
    Hrv,
    TransitTime,
    Tachograms,
    Spectra,
    Tuning,
    Roc,
    PairedTests,
    Sqi,
    RunTime,
    WindowRate,
    WindowHrv,
    Rhythm,
    Quality,
    Ablation,
    Phase,
}

impl Metric {
    /// Whether it adds columns to the summary rather than a section of its own.
    pub(crate) fn is_score(self) -> bool {
        matches!(self, Self::Intervals | Self::Peaks | Self::RPeaks)
    }
}

pub(crate) struct Section {
    pub(crate) title: &'static str,
    /// How to read it.
    pub(crate) note: String,
    pub(crate) tables: Vec<Table>,
    pub(crate) figures: Vec<Figure>,
}

pub(crate) struct Figure {
    /// The stem of its file's name.
    pub(crate) name: String,
    pub(crate) plot: Plot,
    /// Whether single beats can be read from it, which makes it an excerpt of the data.
    pub(crate) shows_beats: bool,
}

impl Section {
    pub(crate) fn new(title: &'static str, note: impl Into<String>) -> Self {
        Self { title, note: note.into(), tables: Vec::new(), figures: Vec::new() }
    }

    pub(crate) fn table(mut self, table: Table) -> Self {
        self.tables.extend(Some(table).filter(|table| !table.is_empty()));
        self
    }

    pub(crate) fn figure(self, name: &str, plot: Plot) -> Self {
        self.with(Figure { name: name.into(), plot, shows_beats: false })
    }

    pub(crate) fn close_up(self, name: &str, plot: Plot) -> Self {
        self.with(Figure { name: name.into(), plot, shows_beats: true })
    }

    fn with(mut self, figure: Figure) -> Self {
        self.figures.extend(Some(figure).filter(|figure| !figure.plot.is_empty()));
        self
    }
}

pub(crate) fn sections(trials: &Trials<'_>) -> Result<Vec<Section>, HarnessError> {
    if trials.study.measures(Metric::Phase) {
        return phase::sections(trials);
    }
    let metrics = trials.study.file.metrics.par_iter();
    let (summary, others) = rayon::join(
        || summary::sections(trials),
        || metrics.map(|&metric| section(trials, metric)).collect::<Result<Vec<_>, _>>(),
    );
    Ok(summary?.into_iter().chain(others?.into_iter().flatten()).collect())
}

/// `None` for a metric that has no section of its own.
fn section(trials: &Trials<'_>, metric: Metric) -> Result<Option<Section>, HarnessError> {
    Ok(Some(match metric {
        Metric::Intervals | Metric::Peaks | Metric::RPeaks | Metric::RunTime | Metric::Phase => {
            return Ok(None);
        }
        Metric::Tuning => tuning::section(trials)?,
        Metric::Roc => roc::section(trials)?,
        Metric::PairedTests => paired::section(trials)?,
        Metric::Sqi => sqi::section(trials)?,
        Metric::WindowRate => windows::rate_section(trials)?,
        Metric::WindowHrv => windows::hrv_section(trials)?,
        Metric::Rhythm => rhythm::section(trials)?,
        Metric::Quality => quality::section(trials)?,
        Metric::Ablation => ablation::section(trials)?,
        Metric::AccuracyLimits => limits::section(trials)?,
        Metric::Axes => axes::section(trials)?,
        Metric::Groups => groups::section(trials)?,
        Metric::Hrv => hrv::section(trials)?,
        Metric::TransitTime => transit::section(trials)?,
        Metric::Tachograms => tachograms::section(trials),
        Metric::Spectra => spectra::section(trials)?,
    }))
}

/// Says which rule [`Trial::paper_rule`](crate::trials::Trial::paper_rule) applies to this data.
fn paper_rule_note(trials: &Trials<'_>) -> &'static str {
    if trials.cohort.manifest().has_r_peaks() {
        "Intervals are matched by the 2019 paper's rule: 0 to 0.3 s after the ECG's, with no lag removed."
    } else {
        "The reference is not an ECG on the same clock, so intervals are matched after the lag is removed."
    }
}

pub(crate) fn status(failure: Option<&String>) -> String {
    failure.map_or("ok".into(), |cause| format!("failed: {cause}"))
}

fn percent(share: Option<f64>) -> Option<f64> {
    share.map(|share| 100.0 * share)
}

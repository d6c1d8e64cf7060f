//! The heart's figures over a span of time.

use std::ops::Range;

use stillbeat_core::{Beat, Interval, within};
use stillbeat_dsp::stats::{mean, median, sum_by};

use crate::{Classified, TimeDomain};

/// A description of the intervals, not a diagnosis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rhythm {
    /// An underlying regular rhythm shows, with or without ectopic beats.
    Regular,
    /// None does, as in atrial fibrillation.
    Irregular,
}

impl std::fmt::Display for Rhythm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Regular => "regular",
            Self::Irregular => "irregular",
        })
    }
}

/// Why variability is not given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Withheld {
    /// The rhythm is irregular.
    Irregular,
    /// Ectopic beats leave too few successive normal intervals, as in bigeminy.
    Ectopy,
    /// Too few beats were found.
    FewBeats,
}

impl Withheld {
    /// A name for a table's cell.
    pub fn name(self) -> &'static str {
        match self {
            Self::Irregular => "irregular_rhythm",
            Self::Ectopy => "frequent_ectopy",
            Self::FewBeats => "few_beats",
        }
    }
}

impl std::fmt::Display for Withheld {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Irregular => {
                "the rhythm is irregular (a description of the intervals, not a diagnosis)"
            }
            Self::Ectopy => {
                "ectopic beats are too frequent, as in bigeminy, to leave successive normal intervals"
            }
            Self::FewBeats => "too few beats were found",
        })
    }
}

/// One window. Whatever could not be measured is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The rhythm.
    pub rhythm: Option<Rhythm>,
    /// The percentage of beats that are not normal.
    pub ectopic_pct: Option<f64>,
    /// From every beat, normal or not.
    pub heart_rate_bpm: Option<f64>,
    /// Over the normal intervals.
    pub sdnn_ms: Option<f64>,
    /// Over the normal intervals.
    pub rmssd_ms: Option<f64>,
    /// Why there is no variability, if there is none.
    pub withheld: Option<Withheld>,
}

/// The heart's figures over some epochs of a night.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct NightHrv {
    /// The median of the epochs' SDNN, which over 30 s is smaller than over five minutes.
    pub sdnn_ms: Option<f64>,
    /// The median of the epochs' RMSSD.
    pub rmssd_ms: Option<f64>,
    /// The mean SDNN of five-minute windows.
    pub sdnn_index_ms: Option<f64>,
    /// The percentage of beats that are not normal.
    pub ectopic_pct: Option<f64>,
    /// The percentage of the epochs with a rhythm in which it is irregular.
    pub irregular_pct: Option<f64>,
    /// Why there is no RMSSD, if there is none.
    pub withheld: Option<Withheld>,
}

impl Classified {
    /// The figures of the beats in `span_s`.
    pub fn window(&self, span_s: Range<f64>) -> Window {
        let before = |edge_s: f64| self.beats.partition_point(|beat| beat.time_s < edge_s);
        let own = before(span_s.start)..before(span_s.end).max(before(span_s.start));
        let fills = |intervals: &[Interval], share: f64| {
            sum_by(intervals, |i| i.length_s) >= share * (span_s.end - span_s.start)
        };
        let all: Vec<Interval> =
            self.beats[own.clone()].iter().filter_map(Beat::interval).collect();
        if !fills(&all, 1.0 / 3.0) {
            return Window { withheld: Some(Withheld::FewBeats), ..Window::default() };
        }
        let normal: Vec<Interval> = own.clone().filter_map(|i| self.normal_interval(i)).collect();
        let near = within(&self.beats, span_s.start - 45.0..span_s.end + 45.0, |beat| beat.time_s);
        let step = |three: &[Beat]| Some((three[2].interval_s? / three[0].interval_s?).ln().abs());
        let steps: Vec<f64> = near.windows(3).filter_map(step).collect();
        let is_irregular = median(&steps).is_some_and(|step| step > 0.13);
        let withheld = match () {
            () if is_irregular => Some(Withheld::Irregular),
            () if !fills(&all, 2.0 / 3.0) => Some(Withheld::FewBeats),
            () if !fills(&normal, 0.4) => Some(Withheld::Ectopy),
            () => None,
        };
        let hrv = if withheld.is_none() { TimeDomain::of(&normal) } else { TimeDomain::default() };
        let ectopic = self.is_ectopic[own.clone()].iter().filter(|&&is| is).count();
        Window {
            rhythm: Some(if is_irregular { Rhythm::Irregular } else { Rhythm::Regular }),
            ectopic_pct: (!is_irregular).then(|| 100.0 * ectopic as f64 / own.len() as f64),
            heart_rate_bpm: TimeDomain::of(&all).mean_rate_bpm,
            sdnn_ms: hrv.sdnn_ms,
            rmssd_ms: hrv.rmssd_ms,
            withheld,
        }
    }

    /// The figures over the 30 s epochs that begin at the ascending `starts_s`.
    pub fn night(&self, starts_s: &[f64]) -> NightHrv {
        let epochs: Vec<Window> = starts_s.iter().map(|&at| self.window(at..at + 30.0)).collect();
        let all = |of: fn(&Window) -> Option<f64>| -> Option<Vec<f64>> {
            Some(epochs.iter().filter_map(of).collect::<Vec<_>>()).filter(|all| all.len() >= 10)
        };
        let runs = starts_s.chunk_by(|a, b| b - a < 31.0).flat_map(|run| run.chunks_exact(10));
        let sdnn: Vec<f64> = runs.filter_map(|r| self.window(r[0]..r[0] + 300.0).sdnn_ms).collect();
        let rmssd_ms = all(|e| e.rmssd_ms).and_then(|all| median(&all));
        let count = |why: &Withheld| epochs.iter().filter(|e| e.withheld == Some(*why)).count();
        let reasons = [Withheld::Ectopy, Withheld::Irregular, Withheld::FewBeats];
        NightHrv {
            sdnn_ms: all(|e| e.sdnn_ms).and_then(|all| median(&all)),
            rmssd_ms,
            sdnn_index_ms: mean(&sdnn),
            ectopic_pct: all(|e| e.ectopic_pct).and_then(|all| mean(&all)),
            irregular_pct: all(|e| Some(100.0 * f64::from(e.rhythm? == Rhythm::Irregular)))
                .and_then(|all| mean(&all)),
            withheld: reasons.into_iter().max_by_key(count).filter(|_| rmssd_ms.is_none()),
        }
    }
}

//! Every method on every recording. Signals are dropped as soon as their beats are known.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use stillbeat_core::{BeatDetector, Beats, Input, Interval, RateWindow, Sensor};
use stillbeat_datasets::{Cohort, Entry};
use stillbeat_dsp::stats;
use stillbeat_metrics::{IntervalMatches, IntervalRule, best_lag, match_intervals};

use crate::analysis::scores::Scores;
use crate::analysis::{Metric, phase, quality, rhythm, sqi};
use crate::candidates::Candidate;
use crate::results::without_folder;
use crate::study::{Method, Study};

pub(crate) struct Trials<'a> {
    pub(crate) study: &'a Study,
    pub(crate) cohort: &'a Cohort,
    pub(crate) records: Vec<Record<'a>>,
}

/// One recording. If it could not be read, it has no reference and every outcome is a failure.
pub(crate) struct Record<'a> {
    pub(crate) entry: &'a Entry,
    pub(crate) duration_s: f64,
    pub(crate) reference: Vec<f64>,
    pub(crate) checksums: BTreeMap<String, String>,
    pub(crate) warnings: Vec<String>,
    /// One for each of the study's methods.
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) quality: sqi::Quality,
    pub(crate) phases: Option<Result<phase::Phases, String>>,
    pub(crate) truth: Option<rhythm::Truth>,
}

/// What one method made of one recording. A failure has no beats, so it cannot raise a score.
#[derive(Clone, Default)]
pub(crate) struct Outcome {
    pub(crate) beats: Beats,
    pub(crate) intervals: Vec<Interval>,
    pub(crate) lag_s: f64,
    pub(crate) failure: Option<String>,
    pub(crate) run_time_s: f64,
    /// The scores with each of the method's candidates; none if the recording could not be used.
    pub(crate) tuning: Vec<Scores>,
    pub(crate) roc: Vec<Scores>,
    pub(crate) ablation: Vec<Scores>,
    pub(crate) quality: Vec<quality::Bin>,
    pub(crate) rates: Option<Vec<RateWindow>>,
    pub(crate) rhythm: [rhythm::Found; 2],
}

/// One method on one recording.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub(crate) record: &'a Record<'a>,
    pub(crate) outcome: &'a Outcome,
    /// Whether the reference is R peaks on the signal's clock.
    pub(crate) r_peaks: bool,
    pub(crate) sensor: Sensor,
}

/// One method on all recordings.
pub(crate) struct MethodTrials<'a> {
    pub(crate) label: &'a str,
    /// Each person's trials, in order of the people's names.
    pub(crate) people: Vec<Vec<Trial<'a>>>,
}

impl<'a> Trials<'a> {
    pub(crate) fn run(study: &'a Study, cohort: &'a Cohort) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} recordings, {eta} left");
        let bar = ProgressBar::new(cohort.entries().len() as u64)
            .with_style(style.expect("the template is fixed"));
        let records = each_on_a_thread(cohort.entries(), |entry| {
            let record = Record::run(study, cohort, entry);
            bar.inc(1);
            record
        });
        bar.finish_and_clear();
        Self { study, cohort, records }
    }

    pub(crate) fn methods(&self) -> Vec<MethodTrials<'_>> {
        let r_peaks = self.cohort.manifest().has_r_peaks();
        let of_method = |index: usize| {
            let mut people: BTreeMap<&str, Vec<Trial<'_>>> = BTreeMap::new();
            for record in &self.records {
                people.entry(&record.entry.person).or_default().push(Trial {
                    record,
                    outcome: &record.outcomes[index],
                    r_peaks,
                    sensor: self.study.sensor(),
                });
            }
            MethodTrials {
                label: &self.study.methods[index].label,
                people: people.into_values().collect(),
            }
        };
        (0..self.study.methods.len()).map(of_method).collect()
    }
}

/// Maps `items` on as many threads as rayon has. Unlike rayon, whose waiting threads pick up more
/// work, this never has more recordings in memory than threads.
fn each_on_a_thread<'a, T: Sync, R: Send>(
    items: &'a [T],
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || -> Vec<(usize, R)> {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect()
    };
    let mut done: Vec<(usize, R)> = std::thread::scope(|scope| {
        let threads: Vec<_> =
            (0..rayon::current_num_threads()).map(|_| scope.spawn(worker)).collect();
        threads
            .into_iter()
            .flat_map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    });
    done.sort_by_key(|item| item.0);
    done.into_iter().map(|item| item.1).collect()
}

impl<'a> Record<'a> {
    fn run(study: &Study, cohort: &Cohort, entry: &'a Entry) -> Self {
        let mut record = Self {
            entry,
            duration_s: 0.0,
            reference: Vec::new(),
            checksums: BTreeMap::new(),
            warnings: Vec::new(),
            outcomes: Vec::new(),
            quality: [None; 3],
            phases: None,
            truth: None,
        };
        if let Err(cause) = record.measure(study, cohort) {
            // A name as short as "./" could be part of anything.
            let cause = if cohort.folder().join("").as_os_str().len() > 2 {
                without_folder(&cause.to_string(), cohort.folder())
            } else {
                cause.to_string()
            };
            record.outcomes = vec![Outcome::failed(cause.clone()); study.methods.len()];
            record.phases = study.measures(Metric::Phase).then_some(Err(cause));
        }
        record
    }

    fn measure(
        &mut self,
        study: &Study,
        cohort: &Cohort,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let case = cohort.load_for(self.entry, study.sensor())?;
        self.duration_s = case.recording.duration_s();
        (self.reference, self.checksums, self.warnings) =
            (case.reference.clone(), case.checksums.clone(), case.recording.warnings.clone());
        let input = case.input(study.sensor())?;
        if study.measures(Metric::Phase) {
            self.phases = Some(Ok(phase::measure(&case, &input, &study.file.breathing)?));
        }
        if study.measures(Metric::Sqi) {
            self.quality = sqi::measure(&input, &self.reference);
        }
        if study.measures(Metric::Rhythm) {
            self.truth = Some(rhythm::Truth::of(&self.reference, &case.labels, self.duration_s));
        }
        self.outcomes = study
            .methods
            .iter()
            .map(|method| self.outcome(study, cohort, method, &input))
            .collect();
        Ok(())
    }

    /// One method's result, with the further runs that the study's metrics ask for.
    fn outcome(
        &self,
        study: &Study,
        cohort: &Cohort,
        method: &Method,
        input: &Input<'_>,
    ) -> Outcome {
        let run = |candidate: &Candidate| Outcome::of(&*candidate.detector, input, &self.reference);
        let scores = |candidate: &Candidate| {
            Scores::of(&self.trial(&run(candidate), study), &study.file.metrics)
        };
        let mut outcome = Outcome::of(&*method.detector, input, &self.reference);
        (outcome.tuning, outcome.roc) =
            (method.tuning.iter().map(scores).collect(), method.roc.iter().map(scores).collect());
        if cohort
            .entries()
            .iter()
            .take(study.file.ablation_recordings.unwrap_or(usize::MAX))
            .any(|entry| entry.id == self.entry.id)
        {
            outcome.ablation = method.ablation.iter().map(scores).collect();
        }
        if study.measures(Metric::Quality) {
            outcome.quality = quality::bins(
                &self.trial(method.ungated.as_ref().map(run).as_ref().unwrap_or(&outcome), study),
            );
        }
        if study.measures(Metric::Rhythm) {
            outcome.rhythm = rhythm::measure(&outcome.beats, input, self.duration_s);
        }
        if study.measures(Metric::WindowRate)
            && outcome.failure.is_none()
            && outcome.rates.is_none()
        {
            outcome.rates =
                catch_unwind(AssertUnwindSafe(|| method.detector.rates(input).ok())).ok().flatten();
        }
        outcome
    }

    /// For scores, which never ask what kind the reference is.
    fn trial<'b>(&'b self, outcome: &'b Outcome, study: &Study) -> Trial<'b> {
        Trial { record: self, outcome, r_peaks: false, sensor: study.sensor() }
    }
}

impl Outcome {
    pub(crate) fn of(detector: &dyn BeatDetector, input: &Input<'_>, reference: &[f64]) -> Self {
        let start = Instant::now();
        // A user's new detector may well panic, and the study must go on.
        let result = catch_unwind(AssertUnwindSafe(|| detector.detect_with_rates(input)));
        let run_time_s = start.elapsed().as_secs_f64();
        let sound = |beats: &Beats| {
            beats.iter().all(|b| {
                b.time_s.is_finite() && b.interval_s.is_none_or(|s| s > 0.0 && s.is_finite())
            })
        };
        match result {
            Ok(Ok((beats, rates))) if sound(&beats) => Self {
                rates,
                intervals: beats.intervals(),
                lag_s: best_lag(&beats.times(), reference),
                beats,
                run_time_s,
                ..Self::default()
            },
            Ok(Ok(_)) => Self::failed(
                "it gave a time that is not a number, or an interval that is not above zero".into(),
            ),
            Ok(Err(error)) => Self::failed(error.to_string()),
            Err(panic) => {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                Self::failed(format!("it panicked: {}", text.unwrap_or("no message")))
            }
        }
    }

    fn failed(cause: String) -> Self {
        Self { failure: Some(cause), ..Self::default() }
    }
}

impl Trial<'_> {
    /// The scores with the method's own parameters at `index` 0, and with its candidates after that.
    pub(crate) fn tuned_scores(&self, index: usize, metrics: &[Metric]) -> Scores {
        index
            .checked_sub(1)
            .and_then(|index| self.outcome.tuning.get(index).cloned())
            .unwrap_or_else(|| Scores::of(self, metrics))
    }

    pub(crate) fn matches(&self, rule: IntervalRule) -> IntervalMatches {
        match_intervals(&self.outcome.intervals, &self.record.reference, rule)
    }

    /// The rule for the 2019 paper's tables: its own, unless the reference is not an ECG, where
    /// "0 to 0.3 s after" means nothing.
    pub(crate) fn paper_rule(&self) -> IntervalRule {
        if self.r_peaks {
            IntervalRule::zschocke2019()
        } else {
            IntervalRule::after_lag(self.outcome.lag_s)
        }
    }

    pub(crate) fn paper_matches(&self) -> IntervalMatches {
        self.matches(self.paper_rule())
    }
}

impl<'a> MethodTrials<'a> {
    pub(crate) fn trials(&self) -> impl Iterator<Item = Trial<'a>> {
        self.people.iter().flatten().copied()
    }

    /// Each person's mean of `measure` over their recordings; people with none are left out.
    pub(crate) fn by_person(&self, measure: impl Fn(&Trial<'a>) -> Option<f64>) -> Vec<f64> {
        self.people
            .iter()
            .filter_map(|trials| {
                stats::mean(&trials.iter().filter_map(&measure).collect::<Vec<f64>>())
            })
            .collect()
    }

    pub(crate) fn scores_by_person(&self, metrics: &[Metric]) -> Vec<Scores> {
        let pooled = |person: &Vec<Trial<'a>>| {
            Scores::pool(&person.iter().map(|trial| Scores::of(trial, metrics)).collect::<Vec<_>>())
        };
        self.people.iter().map(pooled).collect()
    }

    /// The same method on the recordings that `keep` accepts.
    pub(crate) fn only(&self, keep: impl Fn(&Entry) -> bool) -> Self {
        let kept = |trials: &Vec<Trial<'a>>| -> Vec<Trial<'a>> {
            trials.iter().copied().filter(|t| keep(t.record.entry)).collect()
        };
        Self {
            label: self.label,
            people: self.people.iter().map(kept).filter(|trials| !trials.is_empty()).collect(),
        }
    }
}

//! The TOML file that describes a study.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use stillbeat_core::{BeatDetector, DetectorEntry, Parameters, Sensor};
use stillbeat_datasets::{Cohort, is_plain_name, read_versioned_toml};
use stillbeat_respiration::Breathing;

use crate::analysis::{Metric, quality};
use crate::candidates::{self, Candidate, Grid};
use crate::rival::{Rival, RivalChoice};
use crate::trials::Trials;
use crate::{HarnessError, Results};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StudyFile {
    #[serde(rename = "version")]
    _version: u32,
    pub(crate) title: Option<String>,
    #[serde(default)]
    pub(crate) description: String,
    pub(crate) sensor: Sensor,
    #[serde(default)]
    data: Vec<String>,
    #[serde(default)]
    own_data: bool,
    #[serde(default)]
    every_method: bool,
    #[serde(default)]
    methods: Vec<MethodChoice>,
    #[serde(default)]
    rivals: Vec<RivalChoice>,
    pub(crate) metrics: Vec<Metric>,
    /// Where a numeric attribute is cut into groups.
    #[serde(default)]
    pub(crate) groups: BTreeMap<String, Vec<f64>>,
    /// The values to tune over, by a method's label or else its detector's name.
    #[serde(default)]
    pub(crate) tuning: BTreeMap<String, Grid>,
    /// The threshold that sweeps each ROC curve, likewise.
    #[serde(default)]
    pub(crate) roc: BTreeMap<String, Grid>,
    /// Whether a detector with no grid in `roc` gets a curve from its threshold.
    #[serde(default)]
    sweep_thresholds: bool,
    #[serde(default)]
    pub(crate) breathing: Breathing,
    /// Ablation costs a run for each switch, so it may be kept to the first recordings.
    pub(crate) ablation_recordings: Option<usize>,
    #[serde(default)]
    pub(crate) seed: u64,
    #[serde(default = "default_tolerance")]
    pub(crate) tolerance: f64,
}

pub(crate) fn default_tolerance() -> f64 {
    0.002
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct MethodChoice {
    name: String,
    label: Option<String>,
    #[serde(default)]
    set: Parameters,
}

/// One row of the tables: a detector with its parameters.
pub(crate) struct Method {
    pub(crate) label: String,
    pub(crate) detector: Box<dyn BeatDetector>,
    pub(crate) parameters: Parameters,
    pub(crate) tuning: Vec<Candidate>,
    pub(crate) roc: Vec<Candidate>,
    pub(crate) ablation: Vec<Candidate>,
    /// The same method with no threshold on its quality.
    pub(crate) ungated: Option<Candidate>,
}

/// A checked study, ready to run.
pub struct Study {
    name: String,
    path: PathBuf,
    pub(crate) file: StudyFile,
    pub(crate) methods: Vec<Method>,
}

impl Study {
    /// Reads a study file, whose methods must be among `detectors`.
    pub fn read(path: &Path, detectors: &[DetectorEntry]) -> Result<Self, HarnessError> {
        let file: StudyFile = read_versioned_toml(path, 1)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let methods = check(&name, &file)
            .and_then(|()| methods(&file, detectors, path))
            .map_err(|fault| HarnessError::at(path, fault))?;
        Ok(Self { name, path: path.into(), file, methods })
    }

    /// The file's name without its ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The study's file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The sensor whose signals its methods get.
    pub fn sensor(&self) -> Sensor {
        self.file.sensor
    }

    /// The data sets that it names: by name, or by a manifest's path from the study's folder.
    pub fn data(&self) -> &[String] {
        &self.file.data
    }

    /// Whether it also runs on the user's own data sets that have its sensor.
    pub fn takes_own_data(&self) -> bool {
        self.file.own_data
    }

    pub(crate) fn measures(&self, metric: Metric) -> bool {
        self.file.metrics.contains(&metric)
    }

    /// Runs every method on every recording, in parallel, and scores them.
    pub fn run(&self, cohort: &Cohort) -> Result<Results, HarnessError> {
        Results::of(&Trials::run(self, cohort))
    }
}

/// The rules for a study of any kind.
pub(crate) fn check_common(name: &str, has_data: bool, tolerance: f64) -> Result<(), String> {
    let rules = [
        (
            is_plain_name(name),
            "the file's name becomes a folder, so it may hold only letters, digits, '-', '_' and '.'",
        ),
        (has_data, "it names no data; list data sets in `data`, or set own_data = true"),
        ((0.0..1.0).contains(&tolerance), "`tolerance` is a share, from 0 to below 1"),
    ];
    rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
}

fn check(name: &str, file: &StudyFile) -> Result<(), String> {
    let rising =
        |cuts: &Vec<f64>| cuts.iter().all(|cut| cut.is_finite()) && cuts.is_sorted_by(|a, b| a < b);
    let scored = file.metrics.iter().any(|metric| metric.is_score());
    let repeated = (1..file.metrics.len()).any(|i| file.metrics[..i].contains(&file.metrics[i]));
    let has = |metric: Metric| file.metrics.contains(&metric);
    let (both_peaks, phase) = (has(Metric::Peaks) && has(Metric::RPeaks), has(Metric::Phase));
    file.breathing.check().map_err(|error| format!("[breathing]: {error}"))?;
    check_common(name, file.own_data || !file.data.is_empty(), file.tolerance)?;
    let rules = [
        (
            scored || phase,
            "`metrics` must include one of intervals, peaks and r-peaks, by which methods are ranked",
        ),
        (
            !phase
                || (file.metrics.len() == 1
                    && file.methods.is_empty()
                    && file.rivals.is_empty()
                    && !file.every_method),
            "phase compares reconstructions, so it stands alone, with no other metric and no methods",
        ),
        (!phase || Breathing::SENSORS.contains(&file.sensor), "phase needs wrist or bed signals"),
        (
            !has(Metric::Roc) || has(Metric::Peaks) || has(Metric::RPeaks),
            "roc needs the metric peaks or r-peaks",
        ),
        (!repeated, "`metrics` lists a metric twice"),
        (!both_peaks, "`metrics` may hold peaks or r-peaks, but not both"),
        (file.groups.values().all(rising), "the cuts in [groups] must rise"),
    ];
    rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
}

fn methods(
    file: &StudyFile,
    detectors: &[DetectorEntry],
    path: &Path,
) -> Result<Vec<Method>, String> {
    let suits = |entry: &DetectorEntry| entry.info().sensors.contains(&file.sensor);
    let defaults: Vec<MethodChoice> = detectors
        .iter()
        .filter(|entry| file.every_method && suits(entry))
        .map(|entry| MethodChoice {
            name: entry.info().name.into(),
            label: None,
            set: Parameters::default(),
        })
        .collect();
    let mut methods: Vec<Method> = Vec::new();
    for choice in defaults.iter().chain(&file.methods) {
        let entry = stillbeat_detectors::find(detectors, &choice.name)
            .map_err(|error| error.to_string())?;
        let label = choice.label.clone().unwrap_or_else(|| choice.name.clone());
        if !suits(entry) {
            return Err(format!("{} does not work on {} signals", choice.name, file.sensor));
        }
        if methods.iter().any(|method| method.label == label) {
            return Err(format!("two methods are called '{label}'; give one a `label`"));
        }
        let blame = |error| format!("{label}: {error}");
        let (detector, parameters) =
            (entry.build(&choice.set).map_err(blame)?, entry.resolve(&choice.set).map_err(blame)?);
        let listed = |grids: &BTreeMap<String, Grid>, metric: Metric| {
            let grid = grids
                .get(&label)
                .or_else(|| grids.get(&choice.name))
                .filter(|_| file.metrics.contains(&metric));
            grid.map(|grid| candidates::from_grid(entry, &parameters, grid))
                .transpose()
                .map_err(|fault| format!("{label}: {fault}"))
        };
        let unlisted = || {
            if file.metrics.contains(&Metric::Tuning) {
                candidates::around(entry, &parameters)
            } else {
                Vec::new()
            }
        };
        let swept = || {
            if file.sweep_thresholds && file.metrics.contains(&Metric::Roc) {
                candidates::swept(entry, &parameters)
            } else {
                Vec::new()
            }
        };
        let (tuning, roc) = (
            listed(&file.tuning, Metric::Tuning)?.unwrap_or_else(unlisted),
            listed(&file.roc, Metric::Roc)?.unwrap_or_else(swept),
        );
        let ablation = if file.metrics.contains(&Metric::Ablation) {
            candidates::switched_off(entry, &parameters)
        } else {
            Vec::new()
        };
        let ungated = candidates::with(entry, &parameters, quality::GATE, 0.into());
        methods.push(Method { label, detector, parameters, tuning, roc, ablation, ungated });
    }
    let used = |name: &&String| {
        methods.iter().any(|method| method.label == **name || method.detector.info().name == *name)
    };
    if let Some(name) = file.tuning.keys().chain(file.roc.keys()).find(|name| !used(name)) {
        return Err(format!(
            "there is a grid for '{name}', which is not one of the study's methods"
        ));
    }
    for choice in &file.rivals {
        let label = choice.name.clone();
        if methods.iter().any(|method| method.label == label) {
            return Err(format!("two methods are called '{label}'; give the rival another `name`"));
        }
        let rival = Rival::new(choice, path).map_err(|fault| format!("{label}: {fault}"))?;
        let (tuning, roc, ablation, ungated) = Default::default();
        let (parameters, detector) = (rival.parameters(), Box::new(rival));
        methods.push(Method { label, detector, parameters, tuning, roc, ablation, ungated });
    }
    if methods.is_empty() && !file.metrics.contains(&Metric::Phase) {
        return Err(
            "it has no method; add [[methods]] or [[rivals]], or set every_method = true".into()
        );
    }
    Ok(methods)
}

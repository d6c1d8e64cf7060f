//! The study of the whole chain from raw acceleration to a night's sleep. `docs/night-study.md`
//! describes its file and results.

mod methods;
mod scores;
mod tables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::prelude::*;
use serde::Deserialize;
use stillbeat_core::{Parameters, Stager};
use stillbeat_datasets::{Cohort, Entry, read_versioned_toml};
use stillbeat_night::{Model, built_in_model};
use stillbeat_sleep_boosted::Boosted;
use stillbeat_van_hees::VanHees;

use crate::provenance::Provenance;
use crate::results::Findings;
use crate::study::{check_common, default_tolerance};
use crate::table::{Row, Table};
use crate::{HarnessError, Results};
use methods::METHODS;
use scores::Scored;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NightFile {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(rename = "task")]
    _task: String,
    title: Option<String>,
    #[serde(default)]
    description: String,
    #[serde(default)]
    data: Vec<String>,
    #[serde(default)]
    own_data: bool,
    /// The data sets on which models of other people replace the built-in one.
    #[serde(default)]
    retrain: Vec<String>,
    /// Into how many groups their people are dealt.
    groups: Option<usize>,
    /// Parameters of `boosted` for those models.
    #[serde(default)]
    set: Parameters,
    #[serde(default)]
    seed: u64,
    #[serde(default = "default_tolerance")]
    tolerance: f64,
}

pub(crate) struct NightStudy {
    name: String,
    path: PathBuf,
    file: NightFile,
    stager: Boosted,
}

impl NightStudy {
    pub(crate) fn is_at(path: &Path) -> Result<bool, HarnessError> {
        let keys: serde_json::Value = read_versioned_toml(path, 1)?;
        Ok(keys["task"] == "night")
    }

    pub(crate) fn read(path: &Path) -> Result<Self, HarnessError> {
        let file: NightFile = read_versioned_toml(path, 1)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        check_common(&name, file.own_data || !file.data.is_empty(), file.tolerance)
            .map_err(|fault| HarnessError::at(path, fault))?;
        if file.groups.is_some_and(|groups| groups < 2) {
            return Err(HarnessError::at(path, "`groups` must be at least 2"));
        }
        let stager = file.set.apply().and_then(|stager: Boosted| stager.check().map(|()| stager));
        let stager = stager.map_err(|fault| HarnessError::at(path, fault))?;
        Ok(Self { name, path: path.into(), file, stager })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn data(&self) -> &[String] {
        &self.file.data
    }

    pub(crate) fn takes_own_data(&self) -> bool {
        self.file.own_data
    }

    pub(crate) fn run(&self, cohort: &Cohort) -> Result<Results, HarnessError> {
        let began = Instant::now();
        let is_retrained = self.file.retrain.contains(&cohort.manifest().name);
        let groups = groups(cohort.entries(), self.file.groups);
        let models = is_retrained.then(|| methods::held_out_models(&self.stager, cohort, &groups));
        let models =
            models.transpose().map_err(|fault| HarnessError::at(cohort.folder(), fault))?;
        let model = |group: usize| -> &Model {
            models.as_ref().map_or(built_in_model(), |own| &own[group])
        };

        // Raw nights are large, so each is read when it is needed.
        let outcomes: Vec<_> = (cohort.entries().par_iter().zip(&groups))
            .map(|(entry, &group)| {
                let case = cohort.load_night(entry)?;
                let verdicts = methods::verdicts(&case.night, model(group));
                let scored = verdicts.map(|own| Scored::of(entry, &case.hypnogram, &own));
                Ok::<_, HarnessError>((scored, case.checksums, case.warnings))
            })
            .collect::<Result<_, _>>()?;
        let (mut nights, mut checksums, mut problems) = (Vec::new(), BTreeMap::new(), Vec::new());
        for (entry, (scored, sums, mut warnings)) in cohort.entries().iter().zip(outcomes) {
            match scored {
                Ok(scored) => nights.push(scored),
                Err(cause) => warnings.push(format!("it is left out: {cause}")),
            }
            checksums.extend(sums);
            problems.extend(warnings.iter().map(|warning| format!("{}: {warning}", entry.id)));
        }

        let ours = if is_retrained { Parameters::of(&self.stager) } else { Parameters::default() };
        let theirs = Parameters::of(&VanHees::default());
        let records = [
            (METHODS[0], "boosted", &ours),
            (METHODS[1], "van-hees", &theirs),
            (METHODS[2], "van-hees", &theirs),
        ];
        let seconds = Row::of("all").number("seconds", began.elapsed().as_secs_f64(), 1);
        let findings = Findings {
            title: self.file.title.clone().unwrap_or_else(|| self.name.clone()),
            description: self.file.description.clone(),
            people: scores::by_person(&nights).len(),
            tolerance: self.file.tolerance,
            sections: tables::sections(&nights, models.as_ref().map(Vec::len), self.file.seed)?,
            timings: Table::new("timings", &[seconds])?,
            attachments: Vec::new(),
            problems,
            provenance: Provenance::new(&self.name, cohort, self.file.seed, records, checksums),
        };
        Ok(Results::new(cohort, findings))
    }
}

/// The group of each night. People are dealt in turn; with no `count`, each is a group.
fn groups(entries: &[Entry], count: Option<usize>) -> Vec<usize> {
    let mut people: Vec<&str> = entries.iter().map(|entry| entry.person.as_str()).collect();
    people.sort_unstable();
    people.dedup();
    let place = |entry: &Entry| people.partition_point(|&other| other < entry.person.as_str());
    entries.iter().map(|entry| place(entry) % count.unwrap_or(usize::MAX)).collect()
}

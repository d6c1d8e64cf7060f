//! Studies of sleep stagers. `docs/sleep.md` describes their files and results.

mod agreement;
mod conditions;
mod epochs;
mod file;
mod runs;
mod tables;
mod train;

use std::path::{Path, PathBuf};

use stillbeat_core::StagerEntry;
use stillbeat_datasets::{Cohort, read_versioned_toml};

use crate::provenance::Provenance;
use crate::results::Findings;
use crate::{HarnessError, Results};
use file::{Plan, SleepFile};
use runs::Runs;
pub use train::Training;

/// A checked study of sleep stagers, ready to run.
pub struct SleepStudy {
    name: String,
    path: PathBuf,
    file: SleepFile,
    plan: Plan,
}

impl SleepStudy {
    /// Whether the study file at `path` is one of these: whether it has the key `task`.
    pub fn is_at(path: &Path) -> Result<bool, HarnessError> {
        let keys: serde_json::Value = read_versioned_toml(path, 1)?;
        Ok(keys.get("task").is_some())
    }

    /// Reads a study file, whose methods must be among `stagers`.
    pub fn read(path: &Path, stagers: &[StagerEntry]) -> Result<Self, HarnessError> {
        let file: SleepFile = read_versioned_toml(path, 1)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let plan = file.plan(&name, stagers).map_err(|fault| HarnessError::at(path, fault))?;
        Ok(Self { name, path: path.into(), file, plan })
    }

    /// The file's name without its ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The study's file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The data sets that it names: by name, or by a manifest's path from the study's folder.
    pub fn data(&self) -> &[String] {
        &self.file.data
    }

    /// Whether it also runs on the user's own data sets that have hypnograms.
    pub fn takes_own_data(&self) -> bool {
        self.file.own_data
    }

    /// Cross-validates every method. Finished folds are kept in the folder `cache`, and read from it.
    pub fn run(&self, cohort: &Cohort, cache: Option<&Path>) -> Result<Results, HarnessError> {
        let runs = Runs::of(&self.plan, cohort, cache)?;
        let mut sections = tables::sections(&runs)?;
        sections.extend([
            agreement::sleep(&runs)?,
            agreement::calibration(&runs)?,
            epochs::section(&runs)?,
        ]);
        sections.retain(|section| !section.tables.is_empty());
        let provenance = Provenance::new(
            &self.name,
            cohort,
            self.file.seed,
            runs.parameters(),
            runs.checksums.clone(),
        );
        let findings = Findings {
            title: self.file.title.clone().unwrap_or_else(|| self.name.clone()),
            description: self.file.description.clone(),
            people: runs.people(),
            tolerance: self.file.tolerance,
            sections,
            timings: tables::timings(&runs)?,
            attachments: epochs::attachments(&runs)?,
            problems: runs.problems,
            provenance,
        };
        Ok(Results::new(cohort, findings))
    }
}

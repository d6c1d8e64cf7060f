//! A study of any kind.

use std::path::Path;

use stillbeat_datasets::{Cohort, Manifest};

use super::Methods;
use crate::night::NightStudy;
use crate::{HarnessError, Results, SleepStudy};

pub(super) enum Study {
    Beats(Box<crate::Study>),
    Sleep(Box<SleepStudy>),
    Night(Box<NightStudy>),
}

/// Calls the method of this name that every kind has.
macro_rules! either {
    ($study:expr, $method:ident) => {
        match $study {
            Study::Beats(study) => study.$method(),
            Study::Sleep(study) => study.$method(),
            Study::Night(study) => study.$method(),
        }
    };
}

impl Study {
    pub(super) fn read(path: &Path, methods: &Methods) -> Result<Self, HarnessError> {
        Ok(match SleepStudy::is_at(path)? {
            true if NightStudy::is_at(path)? => Self::Night(NightStudy::read(path)?.into()),
            true => Self::Sleep(SleepStudy::read(path, &methods.stagers)?.into()),
            false => Self::Beats(crate::Study::read(path, &methods.detectors)?.into()),
        })
    }

    pub(super) fn name(&self) -> &str {
        either!(self, name)
    }

    pub(super) fn path(&self) -> &Path {
        either!(self, path)
    }

    pub(super) fn data(&self) -> &[String] {
        either!(self, data)
    }

    pub(super) fn takes_own_data(&self) -> bool {
        either!(self, takes_own_data)
    }

    pub(super) fn suits(&self, manifest: &Manifest) -> bool {
        match self {
            Self::Beats(study) => manifest.has(study.sensor()),
            Self::Sleep(_) => manifest.has_stages(),
            Self::Night(_) => manifest.has_staged_waveforms(),
        }
    }

    /// What a data set must have, in words that follow "has no".
    pub(super) fn needs(&self) -> String {
        match self {
            Self::Beats(study) => format!("{} signals", study.sensor()),
            Self::Sleep(_) => "hypnograms; its manifest needs [sleep]".into(),
            Self::Night(_) => {
                "staged waveforms; its manifest needs a `recording` in [sleep]".into()
            }
        }
    }

    pub(super) fn run(
        &self,
        cohort: &Cohort,
        cache: Option<&Path>,
    ) -> Result<Results, HarnessError> {
        match self {
            Self::Beats(study) => study.run(cohort),
            Self::Sleep(study) => study.run(cohort, cache),
            Self::Night(study) => study.run(cohort),
        }
    }
}

//! Runs studies, and writes their tables and figures.
//!
//! A [`Study`] names data, methods and metrics; [`Study::run`] applies it to one cohort.
//! [`reproduce_with`] is the whole command line. `docs/studies.md` describes study files and results.
//!
//! ```no_run
//! use stillbeat_datasets::{Cohort, Manifest};
//! use stillbeat_harness::Study;
//!
//! let study = Study::read("pulse.toml".as_ref(), &stillbeat_detectors::all())?;
//! let cohort = Cohort::open(Manifest::read("lab/dataset.toml".as_ref())?, "lab".as_ref())?;
//! study.run(&cohort)?.write("results/pulse/lab".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod candidates;
mod check;
mod night;
mod program;
mod provenance;
mod results;
mod rival;
mod sleep;
mod splice;
mod study;
mod table;
mod trials;

use std::path::{Path, PathBuf};

pub use program::reproduce_with;
pub use results::Results;
pub use sleep::{SleepStudy, Training};
#[doc(hidden)]
pub use splice::stale_pages;
pub use study::Study;

/// Why a study could not be run or stored. A method's failure is not one: it is a result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum HarnessError {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("cannot build a table: {0}")]
    Table(String),
    #[error(transparent)]
    Dataset(#[from] stillbeat_datasets::DatasetError),
    #[error(transparent)]
    Write(#[from] stillbeat_ingest::IngestError),
}

impl HarnessError {
    fn at(path: &Path, cause: impl ToString) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }

    fn table(cause: impl ToString) -> Self {
        Self::Table(cause.to_string())
    }
}

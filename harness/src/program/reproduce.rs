//! What `cargo xtask reproduce` runs.

use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::Parser;
use stillbeat_datasets::Cohort;

use super::catalogue::Catalogue;
use super::chosen::Study;
use super::shelf::Shelf;
use super::{Methods, say};

/// A check that fails shows this many differences for each result.
const DIFFERENCES_SHOWN: usize = 10;

/// Run studies on the simulated cohorts and on every real data set that is found.
#[derive(Parser)]
pub(super) struct Arguments {
    /// Names of bundled studies, or paths of study files [default: all]
    #[arg(value_name = "STUDY")]
    studies: Vec<String>,
    /// A folder of data sets, or one with a dataset.toml [default: $STILLBEAT_DATA]; fetched sets are always used
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Run only on this data set; may be repeated
    #[arg(long, value_name = "DATASET")]
    only: Vec<String>,
    /// Write nothing, and fail if the stored results differ beyond the study's tolerance
    #[arg(long)]
    check: bool,
    /// Where results are stored [default: results/]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Where finished folds of sleep studies are kept [default: target/sleep-folds]
    #[arg(long, value_name = "FOLDER")]
    cache: Option<PathBuf>,
    /// Train every fold anew, and keep none
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
    /// The checkout
    #[arg(long, env = "STILLBEAT_ROOT", default_value = ".", hide = true)]
    root: PathBuf,
}

pub(super) fn run(arguments: &Arguments, methods: &Methods) -> anyhow::Result<()> {
    let from_environment =
        std::env::var_os("STILLBEAT_DATA").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let mut catalogue = Catalogue::search(
        arguments.data.clone().or(from_environment),
        &arguments.root.join("data"),
    )?;
    // Every mistake in a study or manifest shows before any work is done.
    let shelf = Shelf::at(&arguments.root)?;
    let studies = shelf.read(&arguments.studies, methods)?;
    let mut jobs: Vec<(&Study, Cohort)> = Vec::new();
    for study in &studies {
        jobs.extend(
            catalogue
                .cohorts_for(study, &arguments.only)?
                .into_iter()
                .map(|cohort| (study, cohort)),
        );
    }
    if let Some(name) =
        arguments.only.iter().find(|name| jobs.iter().all(|job| job.1.manifest().name != **name))
    {
        bail!(
            "--only {name}: that data set is absent, or no chosen study is for its sensor; the data sets are: {}\n{}",
            catalogue.names(),
            catalogue.absent_report()
        );
    }

    let out = arguments.out.clone().unwrap_or_else(|| arguments.root.join("results"));
    let mut stale = 0;
    for (study, cohort) in &jobs {
        stale += usize::from(!run_one(study, cohort, &out, arguments)?);
    }
    if matches!(shelf, Shelf::Checkout(_)) && arguments.out.is_none() && !arguments.check {
        for (path, page) in crate::stale_pages(&arguments.root)? {
            stillbeat_ingest::write_atomically(&path, page.as_bytes())?;
        }
    }
    say(&catalogue.absent_report());
    if stale > 0 {
        bail!(
            "{stale} of {} stored results differ; if that is meant, run the same command without --check",
            jobs.len()
        );
    }
    if jobs.is_empty() {
        bail!("there was no data to run on; see docs/own-data.md");
    }
    Ok(())
}

/// Whether the stored results are current afterwards.
fn run_one(
    study: &Study,
    cohort: &Cohort,
    out: &Path,
    arguments: &Arguments,
) -> anyhow::Result<bool> {
    let name = format!("{}/{}", study.name(), cohort.manifest().name);
    let folder = out.join(&name);
    if !cohort.manifest().is_simulated()
        && folder
            .canonicalize()
            .is_ok_and(|to| cohort.folder().canonicalize().is_ok_and(|from| from == to))
    {
        bail!("{} holds the data set itself; choose another --out", folder.display());
    }
    eprintln!("Running {name}");
    let cache =
        arguments.cache.clone().unwrap_or_else(|| arguments.root.join("target/sleep-folds"));
    let results = study.run(cohort, (!arguments.no_cache).then_some(&cache))?;
    results.problems().iter().for_each(|problem| eprintln!("warning: {problem}"));
    if !arguments.check {
        results.write(&folder)?;
        say(&format!(
            "{}\nAll tables and figures: {}\n\n",
            results.markdown(),
            folder.join("report.html").display()
        ));
        return Ok(true);
    }
    let differences = results.differences(&folder)?;
    let verdict = if differences.is_empty() { "agrees with" } else { "DIFFERS from" };
    say(&format!("{name} {verdict} the stored results (tolerance: {})\n", results.tolerance()));
    differences
        .iter()
        .take(DIFFERENCES_SHOWN)
        .for_each(|difference| say(&format!("    {difference}\n")));
    Ok(differences.is_empty())
}

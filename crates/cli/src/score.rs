//! `stillbeat score`.

use std::path::{Path, PathBuf};

use stillbeat_core::{Hypnogram, Resolution};
use stillbeat_ingest::{List, ReadOptions, StageOptions};
use stillbeat_metrics::StageComparison;

use crate::Usage;
use crate::output::{Cell, print, warn_about};
use crate::source::{positive, time_zone};
use crate::stage::resolution;

#[derive(clap::Subcommand)]
pub(crate) enum Arguments {
    /// Compare two hypnograms, and print one row: kappa, balanced accuracy and the errors of the sleep statistics
    #[command(
        after_help = "Example:\n  stillbeat score stages results/epochs.csv psg.xml --stages 3"
    )]
    Stages(Stages),
}

#[derive(clap::Args)]
pub(crate) struct Stages {
    /// The hypnogram to score, such as the output of `stillbeat stage`
    found: PathBuf,
    /// The true one. The two are aligned by clock time if both have it
    reference: PathBuf,
    /// How many stages to tell apart: 2, 3 or 4 [default: as many as both have]
    #[arg(long, value_parser = resolution)]
    stages: Option<Resolution>,
    /// What the numbers or words of the stages mean: rk, aasm, rem-first, or a map such as 0=W,1=R,2=N1. Give it twice if the files differ
    #[arg(long, value_name = "CODES")]
    codes: Vec<String>,
    /// The column of stages, where there are several. Give it twice if the files differ
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    /// The length of an epoch in a file with no times. Give it twice if the files differ
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    epoch: Vec<f64>,
    /// Where they were recorded, such as Europe/Berlin, if one file is in UTC
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    timezone: Option<jiff::tz::TimeZone>,
}

impl Stages {
    /// `place` is 0 for the found hypnogram and 1 for the reference.
    fn read(&self, path: &Path, place: usize) -> anyhow::Result<List<Hypnogram>> {
        fn own<T>(given: &[T], place: usize) -> Option<&T> {
            given.get(place).or(given.first())
        }
        let (mut stages, mut options) = (StageOptions::default(), ReadOptions::default());
        own(&self.codes, place).map_or(Ok(()), |codes| stages.set_codes(codes)).map_err(Usage)?;
        stages.column = own(&self.column, place).cloned();
        stages.epoch_s = own(&self.epoch, place).copied();
        options.time_zone.clone_from(&self.timezone);
        List::hypnogram(path, &stages, &options).map_err(|error| match error.to_string() {
            text if text.contains("state the codes") => anyhow::anyhow!("{text}, with --codes"),
            _ => error.into(),
        })
    }
}

pub(crate) fn run(Arguments::Stages(arguments): &Arguments) -> anyhow::Result<()> {
    let (mut found, truth) =
        (arguments.read(&arguments.found, 0)?, arguments.read(&arguments.reference, 1)?);
    found.content.start_s +=
        found.offset_s(found.content.span_s(), &truth.about, truth.content.span_s());
    if found.about.time_of_day(0.0).is_some() != truth.about.time_of_day(0.0).is_some() {
        found.about.warnings.push("only one of the two files has clock times, so they are taken to count from the same moment".into());
    }
    warn_about(&arguments.found, &found.about.warnings);
    warn_about(&arguments.reference, &truth.about.warnings);
    let finest = found.content.resolution().min(truth.content.resolution());
    let resolution = arguments.stages.unwrap_or(finest);
    if resolution > finest {
        anyhow::bail!(
            "one of the hypnograms tells only {0} stages apart; give --stages {0}",
            finest.count()
        );
    }
    let scores = StageComparison::of(&found.content, &truth.content, resolution);
    if scores.unscored_epochs == scores.confusion.epochs() {
        anyhow::bail!(
            "no epoch has a stage in both hypnograms; check that they are of one night, and --timezone"
        );
    }
    let confusion = &scores.confusion;
    let agreement = [
        ("kappa", confusion.kappa()),
        ("balanced_accuracy", confusion.balanced_accuracy()),
        ("accuracy", confusion.accuracy()),
    ];
    let cells = [&agreement[..], &scores.errors()].concat();
    print(|out| {
        let names: String = cells.iter().map(|cell| format!(",{}", cell.0)).collect();
        let values: String = cells.iter().map(|cell| format!(",{}", Cell(cell.1))).collect();
        writeln!(out, "stages,epochs,unscored_epochs{names}")?;
        writeln!(
            out,
            "{},{},{}{values}",
            resolution.count(),
            confusion.epochs(),
            scores.unscored_epochs
        )
    })
}

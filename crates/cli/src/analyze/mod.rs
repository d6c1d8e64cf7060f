//! `stillbeat analyze`, and `stillbeat merge` for its shards.

mod cohort;
mod diary;
mod inputs;
mod one;
mod pool;
pub(crate) mod shards;
mod store;
mod tables;

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use self::one::{Done, Job};
use self::shards::Shard;
use crate::bounds::Bounds;
use crate::output::tell;
use crate::source::{Hints, positive};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Recordings, or folders that are searched for them
    #[arg(required = true, value_name = "FILE_OR_FOLDER")]
    inputs: Vec<PathBuf>,
    /// Where the results go
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    #[command(flatten)]
    bounds: Bounds,
    /// Take the files of each folder as parts of one recording, in the order of their start times
    #[arg(long)]
    join: bool,
    /// A sleep log in GGIR's basic layout: a row a person, with an id and two times for each night
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    diary: Option<PathBuf>,
    /// A model from `cargo xtask train` in place of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Do only every Nth recording, from the Ith (counted from 1); `stillbeat merge` joins the shards
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The memory that the recordings being worked on may take together
    #[arg(long, value_name = "GB", default_value = "4", value_parser = positive)]
    memory: f64,
    /// How many recordings to work on at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    hints: Hints,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let out = &arguments.out;
    let job = Job::new(arguments)?;
    let mut found = inputs::find(&arguments.inputs, out, arguments.diary.as_deref())?;
    if arguments.join {
        found = inputs::by_folder(found);
    }
    if let ([item], None) = (&found[..], arguments.shard)
        && item.is_named
        && item.files().count() == arguments.inputs.len()
    {
        let done = job.run(item, out)?;
        let (Done::Now(summary) | Done::Earlier(summary)) = &done;
        (summary.remarks().iter())
            .for_each(|warning| tell("warning", &format!("{}: {warning}", item.path.display())));
        tell("note", &summary.input.sources());
        let state = if matches!(done, Done::Earlier(_)) { "is up to date" } else { "is written" };
        tell("note", &format!("{} {state}", out.join(store::REPORT).display()));
        return Ok(());
    }

    let own: Vec<&inputs::Item> = found
        .iter()
        .enumerate()
        .filter(|(index, _)| arguments.shard.is_none_or(|shard| shard.holds(*index)))
        .map(|item| item.1)
        .collect();
    store::make_folder(out)?;
    let bar = ProgressBar::new(own.len() as u64)
        .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} recordings, {eta} left")?);
    let work = |item: &&inputs::Item| {
        let state = job.run_in_cohort(item, out);
        bar.inc(1);
        // A log file gets a line for each recording in place of the bar.
        if bar.is_hidden() {
            tell(
                "note",
                &format!(
                    "{}/{} {}: {}",
                    bar.position(),
                    own.len(),
                    item.id,
                    state.as_deref().unwrap_or("not stored")
                ),
            );
        }
        state
    };
    let threads = arguments.jobs.map_or_else(rayon::current_num_threads, Into::into);
    let states = pool::within_budget(
        &own,
        threads,
        1e9 * arguments.memory,
        |item| item.memory_bytes(),
        work,
    );
    bar.finish_and_clear();
    states.into_iter().try_for_each(|state| state.map(drop))?;

    let ids: Vec<String> = own.iter().map(|item| item.id.clone()).collect();
    let outcomes = cohort::read(out, &ids)?;
    match arguments.shard {
        Some(shard) => shard.mark_done(out, &found, &job, ids)?,
        None => cohort::write(out, &outcomes)?,
    }
    cohort::verdict(&outcomes)
}

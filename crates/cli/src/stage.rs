//! `stillbeat stage`.

use std::path::{Path, PathBuf};

use stillbeat_core::{Beats, Night, Recording, Resolution, Series, Stage};
use stillbeat_ingest::List;
use stillbeat_night::{BUILT_IN_MODEL, Channels, Epoch, ListError, Model, Staged, Summary};

use crate::bounds::{Bounds, NO_NIGHT};
use crate::output::{Cell, print, tell, warn_about};
use crate::source::{Hints, Source};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).multiple(true).args(["file", "beats", "heart_rate", "activity"]))]
pub(crate) struct Arguments {
    /// A wrist, bed or ECG recording; each night in it is staged
    #[arg(conflicts_with_all = ["beats", "heart_rate", "activity"])]
    file: Option<PathBuf>,
    /// One night's beat times in seconds, or RR intervals
    #[arg(long, value_name = "FILE", conflicts_with = "heart_rate")]
    beats: Option<PathBuf>,
    /// One night's table of times and beats a minute
    #[arg(long, value_name = "FILE")]
    heart_rate: Option<PathBuf>,
    /// One night's table of times and activity counts
    #[arg(long, value_name = "FILE")]
    activity: Option<PathBuf>,
    /// How many stages to tell apart: 2, 3 or 4
    #[arg(long, default_value = "4", value_parser = resolution)]
    stages: Resolution,
    /// A model from `cargo xtask train` in place of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    hints: Hints,
}

pub(crate) fn resolution(text: &str) -> Result<Resolution, &'static str> {
    text.parse::<usize>().ok().and_then(|count| count.try_into().ok()).ok_or("it must be 2, 3 or 4")
}

/// The model and the bytes of its file.
pub(crate) fn load_model(path: Option<&Path>) -> anyhow::Result<(Model, Vec<u8>)> {
    let name = path.unwrap_or(Path::new("the built-in model")).display();
    let bytes = path
        .map_or(Ok(BUILT_IN_MODEL.to_vec()), std::fs::read)
        .map_err(|error| anyhow::anyhow!("{name}: {error}"))?;
    Ok((Model::from_bytes(&bytes).map_err(|error| anyhow::anyhow!("{name}: {error}"))?, bytes))
}

/// The start of each epoch, with its stage and the probabilities of those that its night tells apart.
type Rows = Vec<(f64, Stage, Vec<(Stage, f32)>)>;

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let (model, _) = load_model(arguments.model.as_deref())?;
    let Some(file) = &arguments.file else {
        return stage_lists(arguments, &model);
    };
    let source = Source { file: file.clone(), hints: arguments.hints.clone() };
    let (recording, listed) = source.read_or_list()?;
    let channels = listed
        .as_ref()
        .map_or_else(|| source.channels(&recording), |own| Ok(Channels::of_beats(own)))?;
    let mut options = arguments
        .bounds
        .options(&recording, channels.end_s())
        .map_err(|error| source.blame(error))?;
    options.resolution = arguments.stages;
    let analysis = stillbeat_night::analyse_channels(&channels, &options, &model)
        .map_err(|error| source.blame(error))?;
    let remarks = Summary::of(&analysis, &recording, &channels).remarks();
    remarks.iter().chain(&source.zone_warning(&recording)).for_each(|remark| source.warn(remark));
    let finest = analysis.nights.iter().filter_map(|night| night.stages.try_into().ok()).max();
    let in_bed = analysis.epochs.into_iter().filter(|epoch| epoch.night.is_some());
    let row = |own: Epoch| (own.start_s, own.stage.unwrap_or(Stage::Unscored), own.probabilities);
    let resolution = finest.ok_or_else(|| source.blame(NO_NIGHT))?;
    print_rows(&in_bed.map(row).collect(), resolution, source.clock(&recording))
}

/// The lists on one clock, which is the activity's if that has one, and that clock.
fn read_lists(arguments: &Arguments) -> anyhow::Result<(Night, Recording)> {
    let (options, mut night) = (arguments.hints.options(), Night::new(0.0, 0));
    let (mut about, mut span_s) = (Recording::new("", Vec::new()), 0.0..0.0);
    if let Some(path) = &arguments.activity {
        let list = List::activity(path, &options)?;
        warn_about(path, &list.about.warnings);
        (span_s, about, night.activity) = (list.content.span_s(), list.about, Some(list.content));
    }
    let own = if let Some(path) = &arguments.beats {
        let mut list = List::beats(path, &options)?;
        let offset_s = list.offset_s(list.content.span_s(), &about, span_s);
        night.beats = Some(list.content.shifted(offset_s));
        (path, list.about)
    } else if let Some(path) = &arguments.heart_rate {
        let mut list = List::heart_rate(path, &options)?;
        let offset_s = list.offset_s(list.content.span_s(), &about, span_s);
        night.heart_rate = Some(list.content.shifted(offset_s));
        (path, list.about)
    } else {
        return Ok((night, about));
    };
    warn_about(own.0, &own.1.warnings);
    let [is_timed, is_own_timed] = [&about, &own.1].map(|clock| clock.time_of_day(0.0).is_some());
    if night.activity.is_some() && is_timed != is_own_timed {
        tell(
            "warning",
            "only one of the lists has clock times, so both are taken to count from the same moment",
        );
    }
    Ok((night, if is_timed { about } else { own.1 }))
}

fn stage_lists(arguments: &Arguments, model: &Model) -> anyhow::Result<()> {
    let (mut night, about) = read_lists(arguments)?;
    let ends_s = [&night.activity, &night.heart_rate].into_iter().flatten().map(Series::span_s);
    let end_s = ends_s
        .chain(night.beats.as_ref().map(Beats::span_s))
        .fold(0.0, |end_s, own| own.end.max(end_s));
    let (from_s, to_s) = arguments.bounds.seconds(&about, end_s)?;
    match stillbeat_night::span_lists(&mut night, from_s, to_s) {
        Ok(true) => tell("warning", "times before zero are left out; give --from to include them"),
        Ok(false) => {}
        Err(cause @ ListError::Length(_)) => {
            anyhow::bail!("{cause}; choose one with --from and --to")
        }
        Err(cause) => return Err(cause.into()),
    }
    let Staged { staging, resolution, reason, .. } =
        stillbeat_night::stage(model, &night, arguments.stages)?;
    if let Some(reason) = reason {
        let (start_s, count) = (night.start_s, resolution.count());
        tell("warning", &format!("the night from {start_s} s has only {count} stages: {reason}"));
    }
    let epochs = night.spans_s().zip(staging.stages).zip(staging.probabilities);
    let rows = epochs.map(|((span_s, stage), chances)| {
        let named = resolution.stages().iter().copied().zip(chances.into_iter().flatten());
        (span_s.start, stage, named.collect())
    });
    print_rows(
        &rows.collect(),
        resolution,
        Some(&about).filter(|own| own.time_of_day(0.0).is_some()),
    )
}

/// With a `clock`, each row ends with its clock time.
fn print_rows(
    rows: &Rows,
    resolution: Resolution,
    clock: Option<&Recording>,
) -> anyhow::Result<()> {
    let columns = resolution.stages();
    print(|out| {
        let names: String = columns.iter().map(|stage| format!(",p_{stage}")).collect();
        writeln!(out, "start_s,stage{names}{}", if clock.is_some() { ",clock_time" } else { "" })?;
        for (start_s, stage, chances) in rows {
            write!(out, "{start_s},{stage}")?;
            for column in columns {
                let chance = chances.iter().find(|own| own.0 == *column);
                write!(out, ",{}", Cell(chance.map(|own| own.1.into())))?;
            }
            if let Some(clock) = clock {
                write!(out, ",{}", clock.clock_text(*start_s).unwrap_or_default())?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}

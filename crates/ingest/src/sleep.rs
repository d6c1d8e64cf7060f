//! Hypnograms, diaries, and the series from which sleep is staged.

use std::path::Path;

use stillbeat_core::{Hypnogram, Recording, Series, Signal};
use stillbeat_dsp::stats::{median, quantile};

use crate::device::{empatica, hedgehog};
use crate::error::{IngestError, Problem, Result, tidy};
use crate::format::Format;
use crate::stages::{self, StageCodes};
use crate::{Diary, ReadOptions, edf, open, text, wfdb};

/// Reads sleep stages: a text list, the annotations of an EDF+ or HedgeHog file, or a WFDB
/// annotation file.
///
/// `codes` says what the numbers in a text list mean. It is needed only if none of them is 5.
pub fn read_hypnogram(path: &Path, codes: Option<StageCodes>) -> Result<Hypnogram, IngestError> {
    let read = open(path).and_then(|(path, source, format)| match format {
        Format::Text => text::read_hypnogram(source, codes),
        Format::Edf => stages::of_annotations(&edf::read(source)?.recording.annotations),
        Format::HedgeHog => stages::of_annotations(&hedgehog::read(source)?.recording.annotations),
        Format::Binary => stages::of_notes(&wfdb::read_notes(&path, source)?),
        Format::Other(kind) => Err(Problem::NotHypnogram(kind.into())),
        _ => Err(Problem::NotHypnogram("a recording, not its stages".into())),
    });
    read.map_err(|problem| problem.in_file(path))
}

/// Reads a sleep diary in GGIR's basic layout: a header, then a row a person with an id and, for
/// each night, the times of going to bed and getting up.
pub fn read_diary(path: &Path) -> Result<Diary, IngestError> {
    let read = open(path).and_then(|(_, source, format)| match format {
        Format::Other(kind) => Err(Problem::Invalid(format!("this is {kind}, not a sleep diary"))),
        _ => text::read_diary(source),
    });
    read.map_err(|problem| problem.in_file(path))
}

/// The sleep stages among a recording's annotations, if they make a hypnogram.
pub fn annotated_stages(recording: &Recording) -> Option<Hypnogram> {
    stages::of_annotations(&recording.annotations).ok()
}

/// Reads a text table of seconds and beats a minute, whose rows may repeat or be out of order, or
/// the `HR.csv` of an Empatica E4.
pub fn read_heart_rate(path: &Path) -> Result<Series, IngestError> {
    read_series(path, &["bpm", "hr", "heart", "heartrate", "pulse"], 1, |bpm| {
        // Devices write 0 where they have no rate.
        let usual = median(&bpm.iter().copied().filter(|&bpm| bpm != 0.0).collect::<Vec<_>>())?;
        (!(20.0..=250.0).contains(&usual))
            .then(|| format!("no heart rate in beats a minute: its median is {}", tidy(usual)))
    })
}

/// Reads a text table of seconds and activity counts.
pub fn read_activity(path: &Path) -> Result<Series, IngestError> {
    read_series(path, &["activity", "count", "counts"], 1, |counts| {
        (quantile(counts, 0.05)? < 0.0)
            .then(|| "no list of activity counts: many of its values are negative".into())
    })
}

/// Reads z from a text table of seconds, x, y and z in g, however uneven its times.
pub fn read_z_axis(path: &Path) -> Result<Series, IngestError> {
    read_series(path, &["z"], 3, |z| {
        (quantile(z, 0.9)?.max(-quantile(z, 0.1)?) > 2.0)
            .then(|| "no acceleration in g: its values are too large".into())
    })
}

/// `objection` says what the values are instead, if they cannot be what is wanted.
fn read_series(
    path: &Path,
    names: &[&str],
    unnamed: usize,
    objection: impl Fn(&[f64]) -> Option<String>,
) -> Result<Series, IngestError> {
    let read = open(path).and_then(|(path, source, format)| match format {
        Format::Text => text::read_series(source, names, unnamed),
        Format::Empatica => {
            let recording = empatica::read_file(&path, source)?.finish(&ReadOptions::default())?;
            let wanted = |signal: &&Signal| names.contains(&signal.name().to_lowercase().as_str());
            let signal = recording.signals.iter().find(wanted);
            signal
                .map(Series::from)
                .ok_or_else(|| Problem::NotSeries("another sensor's E4 file".into()))
        }
        Format::Other(kind) => Err(Problem::NotSeries(kind.into())),
        _ => Err(Problem::NotSeries("a recording or another binary file".into())),
    });
    read.and_then(|series| {
        let is_empty = series.values().is_empty().then(|| "a table of times with no values".into());
        is_empty
            .or_else(|| objection(series.values()))
            .map_or(Ok(series), |kind| Err(Problem::NotSeries(kind)))
    })
    .map_err(|problem| problem.in_file(path))
}

//! Lists of beats, heart rates, counts and stages, with what their files say about their clock.

use std::ops::Range;
use std::path::Path;

use stillbeat_core::{Beats, Hypnogram, Recording, Series};

use crate::arrays::{Arrays, numpy};
use crate::device::archive::Archive;
use crate::device::embraceplus::{self, Parts};
use crate::device::empatica::{self, Export};
use crate::error::{IngestError, Problem, Result};
use crate::format::Format;
use crate::{ReadOptions, StageOptions, open, read_arrays, sleep, text, wfdb, zone};

const DAY_S: f64 = 86_400.0;

/// What a file lists, in seconds from its own time zero.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct List<T> {
    /// The beats, values or stages.
    pub content: T,
    /// The format, the start and the warnings. It has no signals.
    pub about: Recording,
}

impl<T> List<T> {
    pub(crate) fn new(content: T, about: Recording) -> Self {
        Self { content, about }
    }

    pub(crate) fn undated(content: T, format: &str) -> Self {
        Self::new(content, Recording::new(format, Vec::new()))
    }

    fn settled(
        read: Result<Self>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Self, IngestError> {
        let mut list = read.map_err(|problem| problem.in_file(path))?;
        if let Some(time_zone) = options.time_zone.as_ref().filter(|_| list.about.start.is_some()) {
            zone::settle(&mut list.about, time_zone);
        }
        Ok(list)
    }

    /// What to add to its times, which fill `own_s`, to put them on the clock of `other`, whose
    /// data fill `other_s`. It is zero unless both know their time of day.
    ///
    /// Where a date is missing, or the dates leave no overlap, as after anonymisation, the day of
    /// the greatest overlap is taken. Whatever is assumed is added to the warnings.
    pub fn offset_s(&mut self, own_s: Range<f64>, other: &Recording, other_s: Range<f64>) -> f64 {
        let (own, warnings) = (self.about.clone(), &mut self.about.warnings);
        let Some((ours, theirs)) = own.time_of_day(0.0).zip(other.time_of_day(0.0)) else {
            return 0.0;
        };
        let is_utc = |about: &Recording| about.time_zone == Some(jiff::tz::TimeZone::UTC);
        if (is_utc(&own) && other.time_zone.is_none()) || (is_utc(other) && own.time_zone.is_none())
        {
            warnings.push(
                "one clock is UTC and the other has no zone, so that is taken as UTC too".into(),
            );
        }
        let overlap_s = |offset_s: f64| {
            (own_s.end + offset_s).min(other_s.end) - (own_s.start + offset_s).max(other_s.start)
        };
        let dated_s = own.start_after(other);
        if let Some(offset_s) = dated_s.filter(|&offset_s| overlap_s(offset_s) > 0.0) {
            return offset_s;
        }
        let within_s = dated_s.unwrap_or(ours.duration_since(theirs).as_secs_f64()) % DAY_S;
        let days = (-2..(other_s.end / DAY_S).min(400.0) as i32 + 2).rev();
        let choices = days.map(|day| within_s + f64::from(day) * DAY_S);
        let best_s =
            choices.clone().max_by_key(|&own| overlap_s(own).round() as i64).unwrap_or(within_s);
        if dated_s.is_some() {
            warnings.push(
                "its date does not fit the other file's, so only the time of day aligns them"
                    .into(),
            );
        } else if choices.filter(|&own| overlap_s(own) > overlap_s(best_s) - 1.0).count() > 1 {
            warnings
                .push("a date is missing and several days would fit, so the first is taken".into());
        }
        best_s
    }
}

impl List<Beats> {
    /// Reads what [`read_beats`](crate::read_beats) reads.
    pub fn beats(path: &Path, options: &ReadOptions) -> Result<Self, IngestError> {
        Self::settled(beats(path, options), path, options)
    }
}

impl List<Series> {
    /// Reads what [`read_heart_rate`](crate::read_heart_rate) reads.
    pub fn heart_rate(path: &Path, options: &ReadOptions) -> Result<Self, IngestError> {
        Self::settled(sleep::heart_rate(path, options), path, options)
    }

    /// Reads what [`read_activity`](crate::read_activity) reads.
    pub fn activity(path: &Path, options: &ReadOptions) -> Result<Self, IngestError> {
        Self::settled(sleep::activity(path, options), path, options)
    }
}

impl List<Hypnogram> {
    /// Reads what [`read_hypnogram`](crate::read_hypnogram) reads, with any codes.
    pub fn hypnogram(
        path: &Path,
        stages: &StageOptions,
        options: &ReadOptions,
    ) -> Result<Self, IngestError> {
        Self::settled(sleep::hypnogram(path, stages, options), path, options)
    }
}

fn beats(path: &Path, options: &ReadOptions) -> Result<List<Beats>> {
    let of_e4 = |beats: Beats| List::undated(beats, "Empatica E4");
    if !Export::files(path).is_empty() {
        return Export::Folder(path.into()).beats().map(of_e4);
    }
    if let files @ [_, ..] = &embraceplus::files(path)[..] {
        return Parts::of_files(files).map(Parts::beats);
    }
    let (path, source, format) = open(path)?;
    match format {
        Format::Text => text::read_beats(source, options),
        Format::Binary => wfdb::read_beats(&path, source).map(|beats| List::undated(beats, "WFDB")),
        Format::Avro => Parts::of_file(source).map(Parts::beats),
        Format::Matlab | Format::NumPy => of_vector(&read_arrays(&path, source, &format)?),
        Format::Edf => Err(Problem::NotBeats("an EDF or BDF recording".into())),
        Format::WfdbHeader => Err(Problem::NotBeats("a WFDB record, not its annotations".into())),
        Format::Xml => Err(Problem::NotBeats("XML or HTML".into())),
        Format::Other(kind) => Err(Problem::NotBeats(kind.into())),
        Format::Empatica => empatica::read_intervals(source).map(of_e4),
        Format::Zip => match Archive::open(&path, source)? {
            archive if Export::is_in(&archive) => Export::Zip(archive).beats().map(of_e4),
            archive if numpy::is_in(&archive) => of_vector(&numpy::read_archive(&archive)?),
            _ => Err(Problem::NotBeats("a zip archive".into())),
        },
        _ => Err(Problem::NotBeats("a logger's recording".into())),
    }
}

fn of_vector(arrays: &Arrays) -> Result<List<Beats>> {
    let several = || Problem::NotBeats("a file of several arrays, or of a matrix".into());
    let (name, values) = arrays.only_vector().ok_or_else(several)?;
    text::beats_of_numbers(name, values)
}

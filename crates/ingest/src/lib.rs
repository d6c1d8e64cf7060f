//! Turns files into a [`Recording`] or [`Beats`], and writes EDF+, CSV and WFDB annotations.
//!
//! Text, EDF, BDF, WFDB and loggers' own files are read, and told apart by their content. A damaged
//! file gives what can be read of it, with [`Recording::warnings`]. `docs/formats.md` has the rules.
//!
//! ```
//! use stillbeat_ingest::{ReadOptions, read, write_atomically};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("wrist.csv");
//! write_atomically(&path, b"time_s;x;y;z\n0,00;0;600;800\n0,02;1;601;799\n0,04;0;600;801\n")?;
//! let recording = read(&path, &ReadOptions::default())?;
//! assert_eq!(recording.signals[0].rate_hz(), 50.0);
//! assert_eq!(recording.signals[0].unit(), "mg");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrays;
mod atomic;
mod avro;
mod checksum;
mod csv;
mod device;
mod draft;
mod edf;
mod error;
mod format;
mod intervals;
mod join;
mod lists;
mod sleep;
mod source;
mod stage_xml;
mod stages;
mod text;
mod timing;
mod units;
mod wfdb;
mod zone;

use std::path::{Path, PathBuf};

use stillbeat_core::{Annotation, Beats, Recording};

use arrays::{Arrays, matlab, numpy};
pub use checksum::sha256;
pub use csv::csv_text;
use device::archive::Archive;
use device::embraceplus::{self, Parts};
use device::empatica::Export;
use device::{actilife, axivity, empatica, geneactiv, gt3x, hedgehog, opensignals, watch_ecg};
use draft::Draft;
pub use error::IngestError;
use error::{Problem, Result};
use format::Format;
pub use intervals::INTERVAL_LIST;
pub use join::join;
pub use lists::List;
pub use sleep::{
    annotated_stages, read_activity, read_diary, read_heart_rate, read_hypnogram, read_z_axis,
};
use source::Source;
pub use stages::{StageCodes, StageOptions};
pub use text::Diary;

/// What the user knows and a file may not say.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Samples a second (`--rate`). It overrules the file, with a warning if the two differ.
    pub rate_hz: Option<f64>,
    /// The unit of the samples (`--unit`). It overrules the file and gravity.
    pub unit: Option<String>,
    /// The channels that `unit` is for (`--channel`). With none, it is for the accelerometer's
    /// axes if there are any, else for all. Every channel is read either way.
    pub channels: Vec<String>,
    /// Whether `1,234` in a text file is one number with a decimal comma (`--decimal comma`) or
    /// not (`--decimal point`). Needed only where the file could mean either.
    pub decimal_comma: Option<bool>,
    /// Where it was recorded (`--timezone`). Clock times then follow daylight saving.
    pub time_zone: Option<jiff::tz::TimeZone>,
}

impl ReadOptions {
    /// For the table within a logger's export, whose clock never follows daylight saving.
    fn with_steady_clock(&self) -> Self {
        Self { time_zone: None, ..self.clone() }
    }
}

/// Reads a recording. A WFDB record opens by its header, a signal file or its bare name.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Recording, IngestError> {
    read_recording(path, options).map_err(|problem| problem.in_file(path))
}

/// Reads a list of beat times in seconds or of RR intervals, Stillbeat's own
/// `time_s,interval_s,quality` table, the beats of a WFDB annotation file, or those of an Empatica
/// E4 or EmbracePlus. [`List::beats`] also gives the start and the warnings.
pub fn read_beats(path: &Path) -> Result<Beats, IngestError> {
    Ok(List::beats(path, &ReadOptions::default())?.content)
}

/// Reads the labels of a WFDB annotation file in order of time: each beat with its symbol, such as
/// `V`, and each note, such as the rhythm `(AFIB`. Any other list of beats has none.
pub fn read_labels(path: &Path) -> Result<Vec<Annotation>, IngestError> {
    if !Export::files(path).is_empty() {
        return Ok(Vec::new());
    }
    let read = open(path).and_then(|(path, source, format)| match format {
        Format::Binary => wfdb::read_labels(&path, source),
        _ => Ok(Vec::new()),
    });
    read.map_err(|problem| problem.in_file(path))
}

/// Reads beats from a `.npz` or `.mat` file, given the names of two of its arrays: the beats' sample
/// numbers, and the sampling rate.
pub fn read_beat_samples(path: &Path, samples: &str, rate: &str) -> Result<Beats, IngestError> {
    arrays::read_beat_samples(path, samples, rate).map_err(|problem| problem.in_file(path))
}

/// Every file that [`read`] would open: `path` itself, or a WFDB record's header and signal files.
pub fn source_files(path: &Path) -> Result<Vec<PathBuf>, IngestError> {
    if let files @ [_, ..] = &Export::files(path)[..] {
        return Ok(files.to_vec());
    }
    if let files @ [_, ..] = &embraceplus::files(path)[..] {
        return Ok(files.to_vec());
    }
    let files = open(path).and_then(|(found, source, format)| match format {
        Format::WfdbHeader => wfdb::files(&found, source),
        _ => Ok(vec![found]),
    });
    files.map_err(|problem| problem.in_file(path))
}

/// Writes a recording as EDF+C, atomically.
///
/// Samples are rounded to 16 bits; those of a quantised sensor stay on their grid. Gaps, and the
/// rest of the last data record, hold a constant under an annotation that says so, and [`read`]
/// makes them gaps again. What EDF cannot hold, such as a label of 17 characters, is an error.
pub fn write_edf(path: &Path, recording: &Recording) -> Result<(), IngestError> {
    edf::write(path, recording).map_err(|problem| problem.in_file(path))
}

/// Writes a recording's signals as CSV, atomically. Gaps have no rows.
pub fn write_csv(path: &Path, recording: &Recording) -> Result<(), IngestError> {
    atomic::write(path, |file| csv::write(file, recording)).map_err(|problem| problem.in_file(path))
}

/// Writes beats as a WFDB annotation file of normal beats, atomically. It counts in steps of
/// `rate_hz`, and says so itself. Intervals and qualities have no place in it.
pub fn write_annotations(path: &Path, beats: &Beats, rate_hz: f64) -> Result<(), IngestError> {
    write_atomically(
        path,
        &wfdb::encode_beats(&beats.times(), rate_hz).map_err(|problem| problem.in_file(path))?,
    )
}

/// Writes a file so that it is either complete or as it was before.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), IngestError> {
    atomic::write(path, |file| file.write_all(bytes)).map_err(|problem| problem.in_file(path))
}

/// Opens the file that describes the recording at `path`.
fn open(path: &Path) -> Result<(PathBuf, Source, Format)> {
    let found = wfdb::header_for(path).unwrap_or_else(|| path.into());
    let source = Source::open(&found)?;
    let format = Format::of(&found, source.head());
    Ok((found, source, format))
}

fn read_recording(path: &Path, options: &ReadOptions) -> Result<Recording> {
    if let Some(rate) = options.rate_hz.filter(|rate| !(rate.is_finite() && *rate > 0.0)) {
        return Err(Problem::Invalid(format!("--rate is {rate}; it must be above zero")));
    }
    let mut recording = read_draft(path, options)?.finish(options)?;
    units::settle(&mut recording, options)?;
    options.time_zone.iter().for_each(|time_zone| zone::settle(&mut recording, time_zone));
    Ok(recording)
}

fn read_draft(path: &Path, options: &ReadOptions) -> Result<Draft> {
    if !Export::files(path).is_empty() {
        return Export::Folder(path.into()).read();
    }
    if let files @ [_, ..] = &embraceplus::files(path)[..] {
        return Parts::of_files(files)?.draft();
    }
    let (path, source, format) = open(path)?;
    Ok(match format {
        Format::Axivity => axivity::read(source)?,
        Format::GeneactivBin => geneactiv::read_bin(source)?,
        Format::GeneactivCsv => geneactiv::read_csv(source, options)?,
        Format::HedgeHog => hedgehog::read(source)?,
        Format::Avro => Parts::of_file(source)?.draft()?,
        Format::Matlab | Format::NumPy => {
            arrays::draft(read_arrays(&path, source, &format)?, options)?
        }
        Format::OpenSignals => opensignals::read(source, options)?,
        Format::WatchEcg => watch_ecg::read(source, options)?,
        Format::Xml => return Err(Problem::NotRecording("XML or HTML".into())),
        Format::ActiLife => actilife::read(source, options)?,
        Format::Empatica => empatica::read_file(&path, source)?,
        Format::Zip => match Archive::open(&path, source)? {
            archive if gt3x::is_in(&archive) => gt3x::read(&archive)?,
            archive if Export::is_in(&archive) => Export::Zip(archive).read()?,
            archive if numpy::is_in(&archive) => {
                arrays::draft(numpy::read_archive(&archive)?, options)?
            }
            _ => {
                return Err(Problem::NotRecording(
                    "a zip archive that is neither .gt3x, E4 nor .npz, or too damaged to tell"
                        .into(),
                ));
            }
        },
        Format::Edf => edf::read(source)?,
        Format::WfdbHeader => wfdb::read(&path, source)?,
        Format::Text => text::read(source, options)?,
        Format::Binary => return Err(Problem::NotRecording(wfdb::describe_binary(&path))),
        Format::Other(kind) => return Err(Problem::NotRecording(kind.into())),
    })
}

fn read_arrays(path: &Path, source: Source, format: &Format) -> Result<Arrays> {
    match format {
        Format::Matlab => matlab::read(source),
        Format::Zip => numpy::read_archive(&Archive::open(path, source)?),
        _ => numpy::read(source),
    }
}

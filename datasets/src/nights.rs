//! Reads or simulates one night with its hypnogram.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use stillbeat_core::{BeatDetector, Hypnogram, Input, Night, Recording, Sensor, Series, Signal};
use stillbeat_ingest::{List, ReadOptions, StageOptions};

use crate::checksum::sha256;
use crate::pattern::fill;
use crate::{Cohort, DatasetError, Entry, Manifest};

type Fault = Box<dyn std::error::Error>;

/// A manifest's `[sleep]`: the files of a night, aligned by clock time where they have it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SleepFiles {
    pub(crate) hypnogram: String,
    stage_codes: Option<String>,
    stage_column: Option<String>,
    epoch_s: Option<f64>,
    timezone: Option<String>,
    heart_rate: Option<String>,
    beats: Option<String>,
    /// Where `beats` is a `.npz` file: the arrays of sample numbers and of the sampling rate.
    beat_arrays: Option<[String; 2]>,
    activity: Option<String>,
    /// Uneven acceleration, from which activity is counted. Where it is absent, `activity` serves.
    motion: Option<String>,
    /// Waveforms. Channels that are not named are recognised by their labels.
    recording: Option<String>,
    acceleration_channels: Option<[String; 3]>,
    ecg_channel: Option<String>,
    /// Distal, then proximal.
    temperature_channels: Option<[String; 2]>,
}

impl SleepFiles {
    pub(crate) fn patterns(&self) -> impl Iterator<Item = &String> {
        let signals =
            [&self.heart_rate, &self.beats, &self.activity, &self.motion, &self.recording];
        std::iter::once(&self.hypnogram).chain(signals.into_iter().flatten())
    }

    fn stage_options(&self) -> Result<StageOptions, String> {
        let mut options = StageOptions::default();
        self.stage_codes.iter().try_for_each(|codes| options.set_codes(codes))?;
        (options.column, options.epoch_s) = (self.stage_column.clone(), self.epoch_s);
        Ok(options)
    }

    fn time_zone(&self) -> Result<Option<jiff::tz::TimeZone>, String> {
        let zone = |name: &String| {
            jiff::tz::TimeZone::get(name).map_err(|_| format!("'{name}' is no IANA time zone"))
        };
        self.timezone.as_ref().map(zone).transpose()
    }

    pub(crate) fn fault(&self, recordings: usize) -> Option<String> {
        if let Err(fault) = self.stage_options().and(self.time_zone()) {
            return Some(format!("[sleep] {fault}"));
        }
        let names_channels = self.acceleration_channels.is_some()
            || self.ecg_channel.is_some()
            || self.temperature_channels.is_some();
        let rules = [
            (
                self.epoch_s.is_none_or(|own| (1.0..=600.0).contains(&own)),
                "needs an epoch_s of 1 to 600",
            ),
            (
                self.patterns().count() > 1,
                "needs one of heart_rate, beats, activity, motion and recording",
            ),
            (
                recordings == 1 || self.patterns().all(|file| file.contains("{id}")),
                "must have {id} in the name of every file",
            ),
            (
                self.recording.is_some() || !names_channels,
                "names channels, but no `recording` that holds them",
            ),
            (
                self.beats.is_none() || self.heart_rate.is_none(),
                "may have beats or heart_rate, but not both",
            ),
        ];
        rules.iter().find(|rule| !rule.0).map(|rule| format!("[sleep] {}", rule.1))
    }

    pub(crate) fn missing(&self, folder: &Path, id: &str) -> Vec<String> {
        let movement = self.movement(folder, id);
        let is_spare = |file: &&String| {
            Some(*file) != movement
                && [&self.motion, &self.activity].contains(&&Some((*file).clone()))
        };
        let names = self.patterns().filter(|file| !is_spare(file)).map(|file| fill(file, id));
        names.filter(|name| !folder.join(name).is_file()).collect()
    }

    /// `motion`, unless that is absent and `activity` is there.
    fn movement(&self, folder: &Path, id: &str) -> Option<&String> {
        let mut both = self.motion.iter().chain(&self.activity);
        both.clone().find(|file| folder.join(fill(file, id)).is_file()).or_else(|| both.next())
    }

    fn add_waveforms(&self, night: &mut Night, recording: &Recording) -> Result<(), Fault> {
        let signals: Vec<&Signal> = recording.signals.iter().collect();
        let select = |sensor: Sensor, names: &[String]| {
            let is_there = !names.is_empty() || !sensor.recognise(&signals).is_empty();
            is_there.then(|| Input::select(recording, &[sensor], names)).transpose()
        };
        if let Some(axes) =
            select(Sensor::Wrist, self.acceleration_channels.as_ref().map_or(&[], |names| names))?
        {
            let in_g = |axis: usize| scaled(axes.signals()[axis], axes.scale() as f32);
            night.acceleration = Some([in_g(0)?, in_g(1)?, in_g(2)?]);
        }
        if let Some(lead) = select(Sensor::Ecg, self.ecg_channel.as_slice())? {
            if night.beats.is_none() {
                night.beats = Some(stillbeat_ecg::Ecg::default().detect(&lead)?);
            }
            night.ecg = Some(lead.signals()[0].clone());
        }
        let labelled = |word: &str| {
            signals.iter().copied().find(|signal| signal.name().to_lowercase().contains(word))
        };
        let skin = match &self.temperature_channels {
            Some([distal, proximal]) => Some((
                signals[recording.channel_index(distal)?],
                signals[recording.channel_index(proximal)?],
            )),
            None => labelled("distal").zip(labelled("proximal")),
        };
        night.temperature = skin.map(|(distal, proximal)| gradient(distal, proximal));
        if night.acceleration.is_none() && night.ecg.is_none() && night.temperature.is_none() {
            return Err("no channel is recognised as acceleration, ECG or skin temperature; name them under [sleep]".into());
        }
        Ok(())
    }
}

fn scaled(signal: &Signal, factor: f32) -> Result<Signal, Fault> {
    let (mut samples, mut pieces) = (Vec::new(), Vec::new());
    for run in signal.runs() {
        pieces.push((samples.len(), run.start_s));
        samples.extend(run.samples.iter().map(|sample| sample * factor));
    }
    Ok(Signal::from_pieces(signal.name(), "g", signal.rate_hz(), samples, &pieces)?)
}

/// Each distal sample less the proximal ones of about its time.
fn gradient(distal: &Signal, proximal: &Signal) -> Series {
    let (trunk, reach_s) = (Series::from(proximal), 0.51 / proximal.rate_hz());
    let difference = |(time_s, hand): (f64, f64)| {
        Some((time_s, hand - trunk.within(time_s - reach_s..time_s + reach_s).first()?))
    };
    Series::from(distal).iter().filter_map(difference).collect()
}

/// A night's signals with its true stages.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SleepCase {
    /// The signals, over the hypnogram's epochs.
    pub night: Night,
    /// The true stages.
    pub hypnogram: Hypnogram,
    /// The SHA-256 of each file that was read, by its path within the data set.
    pub checksums: BTreeMap<String, String>,
    /// What was wrong with a file that could still be read.
    pub warnings: Vec<String>,
}

impl SleepCase {
    fn of(hypnogram: Hypnogram) -> Self {
        let night = Night::new(hypnogram.start_s, hypnogram.stages.len());
        Self { night, hypnogram, checksums: BTreeMap::new(), warnings: Vec::new() }
    }
}

impl Manifest {
    /// Whether its nights have raw signals, not just lists, beside their stages.
    pub fn has_staged_waveforms(&self) -> bool {
        self.is_simulated() || self.sleep.as_ref().is_some_and(|files| files.recording.is_some())
    }
}

impl Cohort {
    /// Reads or simulates one of this cohort's nights, if it [has stages](crate::Manifest::has_stages).
    pub fn load_night(&self, entry: &Entry) -> Result<SleepCase, DatasetError> {
        if let Some(simulation) = entry.simulation {
            let simulated = simulation.run()?;
            let mut case = SleepCase::of(simulated.hypnogram);
            let added = SleepFiles::default().add_waveforms(&mut case.night, &simulated.recording);
            return added
                .map(|()| case)
                .map_err(|fault| DatasetError::at(entry.id.as_ref(), fault));
        }
        let files = self.manifest().sleep.as_ref();
        let files =
            files.ok_or_else(|| DatasetError::at(self.folder(), "the manifest needs [sleep]"))?;
        let mut read: Vec<PathBuf> =
            self.manifest().attributes.iter().map(|file| self.folder().join(file)).collect();
        let mut path_of = |pattern: &String| {
            read.push(self.folder().join(fill(pattern, &entry.id)));
            read[read.len() - 1].clone()
        };
        let mut options = ReadOptions::default();
        options.time_zone =
            files.time_zone().map_err(|fault| DatasetError::at(self.folder(), fault))?;
        let stages =
            files.stage_options().map_err(|fault| DatasetError::at(self.folder(), fault))?;
        let mut truth = List::hypnogram(&path_of(&files.hypnogram), &stages, &options)?;
        let path = files.recording.as_ref().map(&mut path_of);
        let recording =
            path.as_ref().map(|path| stillbeat_ingest::read(path, &options)).transpose()?;
        // Waveforms keep their own clock, and everything else moves onto it, or onto the hypnogram's.
        if let Some(recording) = &recording {
            truth.content.start_s +=
                truth.offset_s(truth.content.span_s(), recording, 0.0..recording.duration_s());
        }
        let (clock, span_s) = (recording.as_ref().unwrap_or(&truth.about), truth.content.span_s());
        let mut case = SleepCase::of(truth.content.clone());
        let (night, warnings) = (&mut case.night, &mut case.warnings);
        let mut aligned = |mut list: List<Series>| {
            let offset_s = list.offset_s(list.content.span_s(), clock, span_s.clone());
            warnings.append(&mut list.about.warnings);
            list.content.shifted(offset_s)
        };
        if let Some(file) = &files.heart_rate {
            night.heart_rate = Some(aligned(List::heart_rate(&path_of(file), &options)?));
        }
        night.activity = match files.movement(self.folder(), &entry.id) {
            Some(file) if Some(file) == files.motion.as_ref() => {
                Some(counted(&path_of(file), night)?)
            }
            Some(file) => Some(aligned(List::activity(&path_of(file), &options)?)),
            None => None,
        };
        night.fill_epochs();
        night.beats = match (&files.beats, &files.beat_arrays) {
            (Some(file), Some([samples, rate])) => {
                Some(stillbeat_ingest::read_beat_samples(&path_of(file), samples, rate)?)
            }
            (Some(file), None) => {
                let mut list = List::beats(&path_of(file), &options)?;
                let offset_s = list.offset_s(list.content.span_s(), clock, span_s);
                warnings.append(&mut list.about.warnings);
                Some(list.content.shifted(offset_s))
            }
            (None, _) => None,
        };
        if let Some((path, mut recording)) = path.zip(recording) {
            files
                .add_waveforms(night, &recording)
                .map_err(|fault| DatasetError::at(&path, fault))?;
            truth.about.warnings.retain(|warning| !recording.warnings.contains(warning));
            warnings.append(&mut recording.warnings);
            read.retain(|own| *own != path);
            read.extend(stillbeat_ingest::source_files(&path)?);
        }
        warnings.append(&mut truth.about.warnings);
        for path in read {
            case.checksums.insert(self.relative(&path), sha256(&path, false)?);
        }
        Ok(case)
    }
}

/// Counts start with the night, although a watch may have recorded for days before it.
fn counted(path: &Path, night: &Night) -> Result<Series, DatasetError> {
    let span_s = night.start_s..night.start_s + (night.epochs + 1) as f64 * Hypnogram::EPOCH_S;
    let z_g = stillbeat_ingest::read_z_axis(path)?
        .iter()
        .filter(|point| span_s.contains(&point.0))
        .collect();
    Ok(stillbeat_preprocess::activity_counts(&z_g))
}

//! Chooses a detector for a recording, and runs it.

use stillbeat_core::{
    BeatDetector, Beats, DetectError, DetectorEntry, Input, Parameters, Recording, Sensor,
};

use crate::Usage;
use crate::output::tell;
use crate::source::{Settings, Source};

#[derive(clap::Args)]
pub(crate) struct Method {
    /// The detector; see `stillbeat methods` [default: the first that suits the channels]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    #[command(flatten)]
    settings: Settings,
}

impl Method {
    pub(crate) fn choice(&self) -> Result<Choice, Usage> {
        Choice::new(self.method.as_deref(), &self.settings.words)
    }
}

/// What the user asked for.
pub(crate) enum Choice {
    Named(Box<dyn BeatDetector>),
    /// The first detector that suits the recording, with these settings.
    Default(Parameters),
}

impl Choice {
    /// Checks a named method at once, so that a typing mistake does not wait for a long file.
    pub(crate) fn new(method: Option<&str>, settings: &[String]) -> Result<Self, Usage> {
        let overrides = Parameters::parse(settings).map_err(Usage::of)?;
        let Some(name) = method else { return Ok(Self::Default(overrides)) };
        Ok(Self::Named(build(
            stillbeat_detectors::find(&stillbeat_detectors::all(), name).map_err(Usage::of)?,
            &overrides,
        )?))
    }

    /// The beats, and the sensor that they were found in.
    pub(crate) fn detect(
        self,
        recording: &Recording,
        source: &Source,
    ) -> anyhow::Result<(Beats, Sensor)> {
        self.run(recording, source, |detector, input| Ok((detector.detect(input)?, input.sensor())))
    }

    /// Does `work` with the detector and its channels.
    pub(crate) fn run<T>(
        self,
        recording: &Recording,
        source: &Source,
        work: impl FnOnce(&dyn BeatDetector, &Input<'_>) -> Result<T, DetectError>,
    ) -> anyhow::Result<T> {
        let detector = match self {
            Self::Named(detector) => detector,
            Self::Default(overrides) => {
                let entry = default_method(recording, source)?;
                tell("note", &format!("using --method {}", entry.info().name));
                build(&entry, &overrides)?
            }
        };
        let blame = |cause: &dyn std::fmt::Display| {
            source.blame(format!("{}: {cause}", detector.info().name))
        };
        let input = Input::select(recording, detector.info().sensors, &source.hints.channels)
            .map_err(|error| blame(&error))?;
        work(&*detector, &input).map_err(|error| blame(&error))
    }
}

fn build(entry: &DetectorEntry, overrides: &Parameters) -> Result<Box<dyn BeatDetector>, Usage> {
    entry.build(overrides).map_err(|error| Usage(format!("{}: {error}", entry.info().name)))
}

/// The first detector for the sensor that the channels are from.
fn default_method(recording: &Recording, source: &Source) -> anyhow::Result<DetectorEntry> {
    let sensor = source.sensor(recording)?;
    let suits = |entry: &DetectorEntry| entry.info().sensors.contains(&sensor);
    stillbeat_detectors::all()
        .into_iter()
        .find(suits)
        .ok_or_else(|| source.blame(format!("no method works on {sensor} signals")))
}

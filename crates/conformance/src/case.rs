//! One detector with six simulated minutes of one of its sensors.

use stillbeat_core::{Beats, DetectError, DetectorEntry, Input, Parameters, Sensor, Signal};
use stillbeat_simulate::{Setup, Simulation};

/// How a rule was broken.
pub(crate) type Fault = String;

pub(crate) struct Case<'a> {
    pub(crate) entry: &'a DetectorEntry,
    sensor: Sensor,
    signals: Vec<Signal>,
}

impl<'a> Case<'a> {
    pub(crate) fn new(entry: &'a DetectorEntry, sensor: Sensor) -> Self {
        let setup = if sensor == Sensor::Bed { Setup::Bed } else { Setup::Wrist };
        let night = Simulation::new(setup, 0.1, 7).run().expect("the length is fixed");
        let input = Input::select(&night.recording, &[sensor], &[]).expect("the setup has it");
        Self { entry, sensor, signals: input.signals().iter().copied().cloned().collect() }
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.signals[0].rate_hz()
    }

    /// Runs the detector on each channel as `change` leaves it, taken to be sampled at `rate_hz`.
    /// A refusal is the inner error; beats that are not well formed are the outer.
    pub(crate) fn run(
        &self,
        set: &Parameters,
        rate_hz: f64,
        change: impl Fn(&[f32]) -> Vec<f32>,
    ) -> Result<Result<Beats, DetectError>, Fault> {
        let changed = |own: &Signal| {
            Signal::new(own.name(), own.unit(), rate_hz, change(own.samples()))
                .expect("the rate is above zero")
        };
        let signals: Vec<Signal> = self.signals.iter().map(changed).collect();
        let input = Input::new(self.sensor, signals.iter().collect()).expect("they were an input");
        let result =
            self.entry.build(set).map_err(Into::into).and_then(|detector| detector.detect(&input));
        result.iter().try_for_each(|beats| check_form(beats, &input))?;
        Ok(result)
    }

    /// The beats at the default parameters and the signals' own rate, where a refusal is a fault.
    pub(crate) fn beats(&self, change: impl Fn(&[f32]) -> Vec<f32>) -> Result<Beats, Fault> {
        self.run(&Parameters::default(), self.rate_hz(), change)?
            .map_err(|refusal| format!("it refused: {refusal}"))
    }
}

fn check_form(beats: &Beats, input: &Input<'_>) -> Result<(), Fault> {
    let mut last_s = f64::NEG_INFINITY;
    for beat in beats.iter() {
        let fault = if !(0.0..=input.signals()[0].end_s()).contains(&beat.time_s) {
            "lies outside the recording"
        } else if beat.time_s <= std::mem::replace(&mut last_s, beat.time_s) {
            "is not later than the one before"
        } else if beat.interval_s.is_some_and(|length| !(length > 0.0 && length.is_finite())) {
            "has an interval that is not above zero"
        } else if beat.quality.is_some_and(|quality| !(0.0..=1.0).contains(&quality)) {
            "has a quality outside 0 to 1"
        } else if beat.channel.is_some_and(|channel| channel >= input.signals().len()) {
            "names a channel that is not there"
        } else {
            continue;
        };
        return Err(format!("the beat at {} s {fault}", beat.time_s));
    }
    Ok(())
}

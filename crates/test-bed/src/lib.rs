//! A synthetic ballistocardiogram with known beats, for the tests of every bed-sensor crate.
//! It is for this workspace's tests alone, and is not released.
//!
//! ```
//! let bed = stillbeat_test_bed::Bed::new(60.0, 100.0);
//! assert_eq!((bed.j_waves_s.len(), bed.samples.len()), (90, 9000));
//! ```

use std::f64::consts::TAU;

use stillbeat_core::{BeatDetector, Beats, Input, Parameters, Sensor, Signal};

/// The length of every recording.
pub const LENGTH_S: f64 = 90.0;

/// The H, I, J, K and L waves: time after J, and height.
const WAVES: [(f64, f64); 5] =
    [(-0.16, 0.25), (-0.08, -0.6), (0.0, 1.0), (0.09, -0.7), (0.18, 0.3)];

/// Seeded white noise with a standard deviation of one.
pub fn noise(seed: u64) -> impl Iterator<Item = f64> {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    let mut uniform = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
    };
    std::iter::repeat_with(move || (-2.0 * uniform().ln()).sqrt() * (TAU * uniform()).cos())
}

/// A sleeper whose breathing moves the baseline and sways the beats' size and pace.
pub struct Bed {
    /// The true beats.
    pub j_waves_s: Vec<f64>,
    /// Samples a second.
    pub rate_hz: f64,
    /// The waveform.
    pub samples: Vec<f32>,
}

impl Bed {
    /// A heart at `bpm`, with a little noise.
    pub fn new(bpm: f64, rate_hz: f64) -> Self {
        let breath = |t: f64| (TAU * 0.23 * t).sin();
        let next = |&t: &f64| Some(t + 60.0 / bpm * (1.0 + 0.04 * breath(t + 1.0)));
        let j_waves_s: Vec<f64> =
            std::iter::successors(Some(0.5), next).take_while(|&t| t < LENGTH_S).collect();
        let sample = |i: usize| {
            let t = i as f64 / rate_hz;
            let near = j_waves_s.iter().filter(|&j| (t - j).abs() < 0.4);
            let wave =
                |j: f64, (at, height): (f64, f64)| height * (-((t - j - at) / 0.04).powi(2)).exp();
            let heart: f64 = near.flat_map(|&j| WAVES.map(|w| wave(j, w))).sum();
            (heart * (1.0 + 0.1 * breath(t)) + 2.0 * breath(t)) as f32
        };
        let samples = (0..(LENGTH_S * rate_hz) as usize).map(sample).collect();
        Self { j_waves_s, rate_hz, samples }.noisy(0.002 * rate_hz.sqrt(), 1)
    }

    /// Adds white noise.
    pub fn noisy(mut self, sd: f64, seed: u64) -> Self {
        self.samples.iter_mut().zip(noise(seed)).for_each(|(x, noise)| *x += (sd * noise) as f32);
        self
    }

    /// Replaces each sample by what `change` makes of its time and value.
    pub fn changed(mut self, change: impl Fn(f64, f32) -> f32) -> Self {
        for (i, value) in self.samples.iter_mut().enumerate() {
            *value = change(i as f64 / self.rate_hz, *value);
        }
        self
    }

    /// The waveform as a channel.
    pub fn signal(&self) -> Signal {
        Signal::new("BCG", "", self.rate_hz, self.samples.clone()).unwrap()
    }

    /// Whether `beats` mark 90% of the J waves within 40 ms, after one lag, and little else.
    pub fn is_found_in(&self, beats: &Beats) -> bool {
        let delay = |time_s: f64| {
            self.j_waves_s.iter().map(|j| time_s - j).min_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        let delays: Vec<f64> = beats.times().into_iter().filter_map(delay).collect();
        let lag = stillbeat_dsp::stats::median(&delays).unwrap_or(0.0);
        let hits = delays.iter().filter(|&delay| (delay - lag).abs() < 0.04).count() as f64;
        hits >= 0.9 * self.j_waves_s.len().max(beats.len()) as f64
    }
}

/// The detector `T` with `KEY=VALUE` words in place of its defaults.
pub fn with<T: stillbeat_core::Documented>(words: &str) -> T {
    let words: Vec<String> = words.split_whitespace().map(Into::into).collect();
    Parameters::parse(&words).unwrap().apply().unwrap()
}

/// What `detector` finds in these channels of one bed.
pub fn detect(detector: &impl BeatDetector, channels: &[&Bed]) -> Beats {
    let signals: Vec<Signal> = channels.iter().map(|bed| bed.signal()).collect();
    detector.detect(&Input::new(Sensor::Bed, signals.iter().collect()).unwrap()).unwrap()
}

/// Asserts that `detector` finds hearts of each of `bpms`, however they were recorded.
#[track_caller]
pub fn assert_follows(detector: &impl BeatDetector, bpms: &[f64]) {
    let recorders =
        [(50.0, 1.0, 0.0), (98.7, -1e-20, 0.0), (250.0, 1e20, 0.0), (1000.0, -3.0, 700.0)];
    for &bpm in bpms {
        for (rate_hz, gain, offset) in recorders {
            let bed = Bed::new(bpm, rate_hz).changed(|_, value| gain * value + offset);
            assert!(bed.is_found_in(&detect(detector, &[&bed])), "{bpm} bpm at {rate_hz} Hz");
        }
    }
}

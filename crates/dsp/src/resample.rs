//! A change of sampling rate, as by `scipy.signal.resample_poly(padtype="edge")`.
//!
//! ```
//! use stillbeat_dsp::resample::Resampler;
//!
//! let resampler = Resampler::new(250.0, 100.0).expect("the rates are positive");
//! assert_eq!((resampler.rate_hz(), resampler.apply(vec![1.0; 500]).len()), (100.0, 200));
//! ```

use std::f64::consts::PI;

use multiversion::multiversion;

use crate::fir::{dot, held};

/// The filter reaches this many of the sinc's zeros on each side.
const ZEROS: usize = 10;
const KAISER_BETA: f64 = 5.0;
const MAX_UP: usize = 128;

/// A polyphase filter that makes `up` samples of every `down`, and delays nothing.
#[derive(Debug, Clone)]
pub struct Resampler {
    down: usize,
    rate_hz: f64,
    /// Input samples that a branch reaches back.
    reach: usize,
    /// The taps for each of the `up` positions between two input samples.
    branches: Vec<Vec<f32>>,
}

impl Resampler {
    /// A resampler to `to_hz`, or to within 0.5% of it if the rates' ratio is no simple fraction.
    /// `None` unless the rate is to rise by at most 128 times, or fall by at most a million.
    pub fn new(from_hz: f64, to_hz: f64) -> Option<Self> {
        let step = from_hz / to_hz;
        if !(from_hz > 0.0 && (1.0 / MAX_UP as f64..=1e6).contains(&step)) {
            return None;
        }
        let down_for = |up: usize| ((up as f64 * step).round() as usize).max(1);
        let error = |up: usize| (down_for(up) as f64 / up as f64 - step).abs();
        // A steep fall needs few branches for that accuracy, and each of them is long.
        let most_up = ((1e4 / step) as usize).clamp(1, MAX_UP);
        let up = (1..=most_up).min_by(|&a, &b| error(a).total_cmp(&error(b)))?;
        let down = down_for(up);
        let reach = (ZEROS * up.max(down)).div_ceil(up);
        let branch = |phase: usize| {
            let away = |i: usize| (i as f64 - reach as f64) * up as f64 - phase as f64;
            let taps: Vec<f64> = (0..(2 * reach + 1).next_multiple_of(8))
                .map(|i| windowed_sinc(away(i) / up.max(down) as f64))
                .collect();
            // SciPy scales all branches as one, which turns a thousandth of an offset into a tone.
            let sum: f64 = taps.iter().sum();
            taps.iter().map(|tap| (tap / sum) as f32).collect()
        };
        let rate_hz = from_hz * up as f64 / down as f64;
        Some(Self { down, rate_hz, reach, branches: (0..up).map(branch).collect() })
    }

    /// The exact rate of the output.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// `x` at the new rate. The first samples of both lie at the same time.
    pub fn apply<'a>(&self, x: impl Into<std::borrow::Cow<'a, [f32]>>) -> Vec<f32> {
        let (x, up) = (x.into(), self.branches.len());
        if up == self.down {
            return x.into_owned();
        }
        polyphase(self, &x)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn polyphase(resampler: &Resampler, x: &[f32]) -> Vec<f32> {
    let Resampler { down, reach, branches, .. } = resampler;
    let up = branches.len();
    let (whole, part) = (down / up, down % up);
    let (mut at, mut phase) = (0_usize, 0);
    let mut y = vec![0.0; (x.len() * up).div_ceil(*down)];
    for value in &mut y {
        let taps = &branches[phase];
        *value = match at.checked_sub(*reach).and_then(|first| x.get(first..first + taps.len())) {
            Some(inside) => dot(taps, inside),
            None => dot(taps, &held(x, at, *reach, taps.len())),
        };
        (at, phase) = (at + whole, phase + part);
        if phase >= up {
            (at, phase) = (at + 1, phase - up);
        }
    }
    y
}

fn windowed_sinc(t: f64) -> f64 {
    let inside = 1.0 - (t / ZEROS as f64).powi(2);
    let sinc = if t == 0.0 { 1.0 } else { (PI * t).sin() / (PI * t) };
    if inside > 0.0 { sinc * bessel_i0(KAISER_BETA * inside.sqrt()) } else { 0.0 }
}

/// By its power series, which has converged by then for the arguments used here.
fn bessel_i0(x: f64) -> f64 {
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}

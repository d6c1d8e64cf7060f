//! How regular the breathing is, from any signal that it modulates. Breathing is most regular in
//! deep sleep, and least in wake and REM sleep.

use std::f64::consts::TAU;
use std::ops::Range;

use stillbeat_dsp::analytic::hilbert;
use stillbeat_dsp::iir::{Band, Filter};
use stillbeat_dsp::spectrum::welch;
use stillbeat_dsp::stats;

/// The rate of the signals that are given here.
pub(crate) const RATE_HZ: f64 = 4.0;
pub(crate) const EPOCH_SAMPLES: usize = 120;
/// 8 to 33 breaths a minute.
const BAND_HZ: Range<f64> = 0.13..0.55;
/// Power this near to the spectral peak belongs to it. Hand-tuned.
const PEAK_REACH_HZ: f64 = 0.02;
/// The lengths of the windows of the spectra.
pub(crate) const SPECTRA_S: [usize; 2] = [60, 150];
/// Three times the share of the peak in a flat spectrum. Hand-tuned.
const CLEAR_SHARE: f64 = 0.3;
/// A peak at the band's lower edge is the skirt of a drift or a movement.
const SLOWEST_ROCKING_HZ: f64 = BAND_HZ.start + 1.5 * PEAK_REACH_HZ;

/// `x` filtered to `band_hz` with no delay.
pub(crate) fn band_passed(x: &[f32], band_hz: Range<f64>) -> Vec<f32> {
    let mut x = x.to_vec();
    let filter = Filter::butterworth(3, Band::BandPass(band_hz.start, band_hz.end), RATE_HZ);
    filter.iter().for_each(|filter| filter.zero_phase(&mut x));
    x
}

/// The positions of so many `seconds` around the middle of `epoch`, moved inwards at the ends of `len`.
pub(crate) fn window(epoch: usize, seconds: usize, len: usize) -> Range<usize> {
    let samples = seconds * RATE_HZ as usize;
    let start = (epoch * EPOCH_SAMPLES + EPOCH_SAMPLES / 2).saturating_sub(samples / 2);
    let end = (start + samples).min(len);
    end.saturating_sub(samples)..end
}

/// Takes a measure's name, and its value for any epoch.
pub(crate) type Sink<'a> = dyn FnMut(&str, &dyn Fn(usize) -> Option<f64>) + 'a;

/// Measures the breathing in the tachogram `x`, which covers the night's epochs.
pub(crate) fn measure(x: &[f32], push: &mut Sink<'_>) {
    let around = |epoch: usize, seconds: usize| window(epoch, seconds, x.len());
    let wave = Oscillation::of(x);
    push("breath_hz", &|epoch| wave.frequency_hz(around(epoch, 30)));
    push("breath_spread", &|epoch| wave.frequency_spread_hz(around(epoch, 30)));
    push("depth_spread", &|epoch| wave.amplitude_spread(around(epoch, 45)));
    // Differences, like the tilt of the spectra, lift the breathing above the slower waves.
    let slope: Vec<f32> = (0..x.len()).map(|i| x[i] - x[i.saturating_sub(1)]).collect();
    let slope = band_passed(&slope, BAND_HZ);
    push("periodicity", &|epoch| periodicity(&slope[around(epoch, 40)]));
    for seconds in SPECTRA_S {
        let peak = |epoch: usize| Peak::of(&[&x[around(epoch, seconds)]], 2);
        let peaks: Vec<Option<Peak>> = (0..x.len() / EPOCH_SAMPLES).map(peak).collect();
        push(&format!("peak_hz_{seconds}"), &|epoch| Some(peaks[epoch]?.frequency_hz));
        push(&format!("peak_share_{seconds}"), &|epoch| Some(peaks[epoch]?.share));
        push(&format!("entropy_{seconds}"), &|epoch| Some(peaks[epoch]?.entropy));
    }
}

/// The frequency of the breathing that rocks `axes` in each of [`SPECTRA_S`] around `epoch`, if
/// it stands clear of the noise. How sharp the peak is depends on posture more than on the
/// breathing, so that is not given.
pub(crate) fn rocking_hz(axes: &[Vec<f32>; 3], epoch: usize) -> Option<[f64; 2]> {
    let peak = |seconds: usize| {
        Peak::of(&axes.each_ref().map(|axis| &axis[window(epoch, seconds, axis.len())]), 0)
            .filter(|peak| peak.frequency_hz > SLOWEST_ROCKING_HZ)
    };
    let long = peak(SPECTRA_S[1]).filter(|peak| peak.share >= CLEAR_SHARE)?;
    Some([peak(SPECTRA_S[0])?.frequency_hz, long.frequency_hz])
}

/// The shape of a spectrum within the band of breathing.
#[derive(Clone, Copy)]
struct Peak {
    frequency_hz: f64,
    /// The share of the band's power that lies at the peak.
    share: f64,
    /// Spectral entropy, from 0 for a single line to 1 for white noise.
    entropy: f64,
}

impl Peak {
    /// That of the summed periodograms of `channels`, each weighed by frequency to the power `tilt`.
    fn of(channels: &[&[f32]], tilt: i32) -> Option<Self> {
        let spectra = channels.iter().filter_map(|x| welch(x, RATE_HZ, x.len()));
        let points: Vec<(f64, f64)> = stillbeat_dsp::spectrum::Spectrum::average(spectra)?
            .points()
            .filter(|(hz, _)| BAND_HZ.contains(hz))
            .map(|(hz, density)| (hz, density * hz.powi(tilt)))
            .collect();
        let total = Some(stats::sum_by(&points, |point| point.1)).filter(|&sum| sum > 1e-20)?;
        let highest = points.iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0;
        let near = points.iter().filter(|point| (point.0 - highest).abs() <= PEAK_REACH_HZ);
        let (moment, power) = near.fold((0.0, 0.0), |sums, (hz, p)| (sums.0 + hz * p, sums.1 + p));
        let nats = stats::sum_by(&points, |(_, p)| -p / total * (p / total).max(1e-12).ln());
        Some(Self {
            frequency_hz: moment / power,
            share: power / total,
            entropy: nats / (points.len() as f64).ln(),
        })
    }
}

/// The instantaneous amplitude and frequency of the band of breathing.
struct Oscillation {
    amplitude: Vec<f32>,
    frequency_hz: Vec<f32>,
}

impl Oscillation {
    fn of(x: &[f32]) -> Self {
        let analytic = hilbert(&band_passed(x, BAND_HZ));
        // Over a second, so that a single phase slip weighs less.
        let lag = RATE_HZ as usize;
        let turns: Vec<f32> = analytic.windows(2).map(|z| (z[1] * z[0].conj()).arg()).collect();
        let mut frequency_hz = stillbeat_dsp::moving::mean(&turns, lag + 1);
        frequency_hz.iter_mut().for_each(|turn| *turn *= (RATE_HZ / TAU) as f32);
        frequency_hz.resize(x.len(), frequency_hz.last().copied().unwrap_or(0.0));
        Self { amplitude: analytic.iter().map(|z| z.norm()).collect(), frequency_hz }
    }

    fn frequency_hz(&self, span: Range<usize>) -> Option<f64> {
        stats::median(&self.frequency_hz[span])
    }

    /// The interquartile range of the frequency.
    fn frequency_spread_hz(&self, span: Range<usize>) -> Option<f64> {
        let own = &self.frequency_hz[span];
        Some(stats::quantile(own, 0.75)? - stats::quantile(own, 0.25)?)
    }

    /// The coefficient of variation of the amplitude.
    fn amplitude_spread(&self, span: Range<usize>) -> Option<f64> {
        let own = &self.amplitude[span];
        Some(stats::sd(own)? / stats::mean(own)?)
    }
}

/// The highest correlation of `x` with itself one breath later.
fn periodicity(x: &[f32]) -> Option<f64> {
    let lags = (RATE_HZ / BAND_HZ.end) as usize..=(RATE_HZ / BAND_HZ.start) as usize;
    lags.filter_map(|lag| stats::pearson(x.get(lag..)?, &x[..x.len() - lag])).reduce(f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_has_its_frequency_and_is_wholly_regular() {
        let x: Vec<f32> =
            (0..1200).map(|i| (TAU * 0.25 * f64::from(i) / RATE_HZ).sin() as f32).collect();
        let mut found = std::collections::BTreeMap::new();
        measure(&x, &mut |name, of| found.extend([(name.to_owned(), of(5).unwrap())]));
        let expected = [
            ("breath_hz", 0.25),
            ("peak_hz_60", 0.25),
            ("peak_share_150", 1.0),
            ("periodicity", 1.0),
            ("breath_spread", 0.0),
            ("depth_spread", 0.0),
        ];
        for (name, value) in expected {
            assert!((found[name] - value).abs() < 0.005, "{name}: {}", found[name]);
        }
    }
}

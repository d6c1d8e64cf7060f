//! The index without an ECG: how alike the complexes in a window are.
//!
//! Complexes are found by the envelope alone and compared by their waveform. Gaussian noise has a
//! phase that is independent of its envelope, so whatever its spectrum, the complexes picked from it
//! do not correlate on average. Picking them by peaks of the waveform would make them all alike.

use std::ops::Range;

use rayon::prelude::*;
use stillbeat_core::{DetectError, Input, ParameterError, parameters, require_range, within};
use stillbeat_dsp::analytic::{self, Complex32};
use stillbeat_dsp::fir::dot;
use stillbeat_dsp::{level, moving, peaks, stats};
use stillbeat_preprocess::{LiveChannel, Polarity, Trace, check_band};

const WORKING_HZ: f64 = 100.0;
const MIN_STRETCH_S: f64 = 4.0;
/// A window has a value if a channel is live for this share of it.
const MIN_LIVE: f64 = 0.8;
/// The envelope is smoothed over about one complex.
const ENVELOPE_S: f64 = 0.2;
/// A complex is the envelope's highest point for this long on each side.
const ALONE_S: f64 = 0.4;
/// Any time between two beats is this close to one of them.
const AROUND_S: f64 = 0.75;
/// A complex has this share of the highest power around it, which the lesser waves have not.
const MIN_SHARE: f32 = 0.7;
/// It has this many times the lowest power around it, which a steady vibration never has.
const MIN_CONTRAST: f32 = 1.5;
/// One correlation alone is too often high by chance.
const MIN_COMPLEXES: usize = 3;
/// A complex reaches this far on each side.
const REACH_S: f64 = 0.3;
/// Two complexes may be shifted by this much to fit each other.
const SHIFT_S: f64 = 0.12;
/// Each complex is compared with this many of those after it.
const NEIGHBOURS: usize = 8;
const MAX_WINDOWS: f64 = 1e7;

parameters! {
    /// The mean correlation between the heartbeat complexes in each window.
    pub struct Repeatability {
        /// Length of a window.
        window_s: f64 = 10.0,
        /// Lower edge of the band-pass filter.
        low_hz: f64 = 2.0,
        /// Upper edge of the band-pass filter.
        high_hz: f64 = 15.0,
    }
}

/// The quality of one part of a recording.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// When it begins.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
    /// From 0 for noise to 1 for identical complexes; `None` where data is missing or flat.
    pub quality: Option<f64>,
    /// The position among the input's channels of the best one, whose quality that is.
    pub channel: Option<usize>,
}

/// The analytic signal around one peak of the envelope, with room to shift it.
struct Complex {
    time_s: f64,
    /// The real and the imaginary part.
    samples: [Vec<f32>; 2],
    /// The root of the energy at each shift.
    norms: Vec<f32>,
}

/// What the windows need of one channel.
struct Channel {
    index: usize,
    live_s: Vec<Range<f64>>,
    complexes: Vec<Complex>,
}

impl Repeatability {
    /// Consecutive windows from time zero to the input's end, which may cut the last one short.
    pub fn windows(&self, input: &Input<'_>) -> Result<Vec<Window>, DetectError> {
        self.check()?;
        let end_s = input.end_s();
        let channels = LiveChannel::all(input, MIN_STRETCH_S)?;
        // A sliver that a rounded rate leaves over is no window.
        let count = ((end_s - 0.5 / input.rate_hz()) / self.window_s).ceil();
        if count > MAX_WINDOWS {
            return Err(DetectError::Other(format!(
                "the recording spans {end_s:.0} s, which is too many windows; check its time \
                 stamps, or raise window_s"
            )));
        }
        let channels: Vec<Channel> = channels.par_iter().filter_map(|c| self.channel(c)).collect();
        let window = |i: usize| {
            let span = i as f64 * self.window_s..((i + 1) as f64 * self.window_s).min(end_s);
            let rated = channels.iter().rev().filter_map(|c| Some((c.quality(&span)?, c.index)));
            let (quality, channel) = rated.max_by(|a, b| a.0.total_cmp(&b.0)).unzip();
            Window { start_s: span.start, end_s: span.end, quality, channel }
        };
        Ok((0..count as usize).into_par_iter().map(window).collect())
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("window_s", self.window_s, 5.0..=86_400.0)?;
        check_band(WORKING_HZ, self.low_hz, self.high_hz)
    }

    fn channel(&self, live: &LiveChannel<'_>) -> Option<Channel> {
        let traces = live.traces(WORKING_HZ, Polarity::Up);
        let span = |trace: &Trace| trace.start_s..trace.time_s(trace.samples.len() as f64);
        let filter = |trace: Trace| trace.band_pass(3, self.low_hz, self.high_hz);
        Some(Channel {
            index: traces.first()?.channel,
            live_s: traces.iter().map(span).collect(),
            complexes: traces.into_iter().flat_map(|trace| complexes(&filter(trace))).collect(),
        })
    }
}

/// The samples of [`WORKING_HZ`] in `seconds`.
fn samples(seconds: f64) -> usize {
    (seconds * WORKING_HZ).round() as usize
}

fn complexes(trace: &Trace) -> Vec<Complex> {
    let z =
        analytic::band_analytic(&trace.samples, trace.rate_hz, 0.0..=trace.rate_hz / 2.0, |z| z);
    let power: Vec<f32> = z.iter().map(Complex32::norm_sqr).collect();
    let envelope = moving::mean(&power, trace.width(ENVELOPE_S));
    let reach = samples(REACH_S) + samples(SHIFT_S);
    let complex = |peak: usize| {
        let [(_, top), (lowest, highest)] = [ALONE_S, AROUND_S].map(samples).map(|side| {
            level::extremes(
                &envelope[peak.saturating_sub(side)..envelope.len().min(peak + side + 1)],
            )
        });
        let samples = z.get(peak.checked_sub(reach)?..=peak + reach)?;
        (envelope[peak] >= top.max(MIN_SHARE * highest).max(MIN_CONTRAST * lowest))
            .then(|| Complex::new(trace.time_s(peak as f64), samples))
    };
    let mut found: Vec<Complex> =
        peaks::local_maxima(&envelope).into_iter().filter_map(complex).collect();
    // Peaks of exactly equal height would overlap, and be alike for that reason.
    found.dedup_by(|later, earlier| later.time_s - earlier.time_s < ALONE_S);
    found
}

impl Channel {
    fn quality(&self, span: &Range<f64>) -> Option<f64> {
        let live_s: f64 = self.live_s[self.live_s.partition_point(|live| live.end <= span.start)..]
            .iter()
            .take_while(|live| live.start < span.end)
            .map(|live| live.end.min(span.end) - live.start.max(span.start))
            .sum();
        if live_s < (MIN_LIVE * (span.end - span.start)).max(MIN_STRETCH_S) {
            return None;
        }
        let inside = within(&self.complexes, span.start..span.end, |complex| complex.time_s);
        if inside.len() < MIN_COMPLEXES {
            return Some(0.0);
        }
        let mut correlations = Vec::new();
        for (i, one) in inside.iter().enumerate() {
            correlations
                .extend(inside[i + 1..].iter().take(NEIGHBOURS).map(|c| one.correlation(c)));
        }
        stats::mean(&correlations).map(|mean| mean.clamp(0.0, 1.0))
    }
}

impl Complex {
    fn new(time_s: f64, z: &[Complex32]) -> Self {
        let parts: [Vec<f32>; 2] =
            [z.iter().map(|z| z.re).collect(), z.iter().map(|z| z.im).collect()];
        let [re, im] = parts.each_ref().map(|part| part.windows(2 * samples(REACH_S) + 1));
        let norms = re.zip(im).map(|(re, im)| (dot(re, re) + dot(im, im)).sqrt()).collect();
        Self { time_s, samples: parts, norms }
    }

    /// The waveforms' correlation at the shift where their complex correlation is largest in
    /// modulus. Like the envelope, the modulus knows nothing of the phase.
    fn correlation(&self, other: &Self) -> f64 {
        let (shift, len) = (samples(SHIFT_S), 2 * samples(REACH_S) + 1);
        let [own_re, own_im] = self.samples.each_ref().map(|part| &part[shift..][..len]);
        let fit = |shift: usize| {
            let [re, im] = other.samples.each_ref().map(|part| &part[shift..][..len]);
            let sum = Complex32::new(
                dot(own_re, re) + dot(own_im, im),
                dot(own_im, re) - dot(own_re, im),
            );
            sum / (self.norms[samples(SHIFT_S)] * other.norms[shift]).max(1e-30)
        };
        let fits = (0..=2 * shift).map(fit);
        fits.max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())).map_or(0.0, |best| best.re.into())
    }
}

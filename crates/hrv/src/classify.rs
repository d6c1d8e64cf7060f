//! Which beats are normal.

use stillbeat_core::{Beat, Beats, Input, Interval};
use stillbeat_dsp::stats::{median, quantile};

/// Beats, each classified as normal or not.
#[derive(Debug, Clone, Default)]
pub struct Classified {
    pub(crate) beats: Vec<Beat>,
    pub(crate) is_ectopic: Vec<bool>,
}

impl Classified {
    /// Classifies by timing alone.
    pub fn by_timing(beats: &Beats) -> Self {
        let is_premature = |i: usize| {
            let near = &beats[i.saturating_sub(30)..beats.len().min(i + 30)];
            let lengths: Vec<f64> = near.iter().filter_map(|beat| beat.interval_s).collect();
            let steps: Vec<f64> = lengths.windows(2).map(|two| (two[1] - two[0]).abs()).collect();
            let (own, next) = (beats[i].interval_s?, beats.get(i + 1)?.interval_s?);
            let limit = (6.0 * quantile(&steps, 0.4)?).clamp(0.05, 0.3);
            Some(next - own > limit && median(&lengths)? - own > limit / 2.0)
        };
        let is_ectopic = (0..beats.len()).map(|i| is_premature(i) == Some(true)).collect();
        Self { beats: beats.to_vec(), is_ectopic }
    }

    /// Classifies the beats that were found in `input`.
    pub fn with_waveform(beats: &Beats, _input: &Input<'_>) -> Self {
        Self::by_timing(beats)
    }

    /// The intervals between two normal beats (NN intervals), in order.
    pub fn normal_intervals(&self) -> Vec<Interval> {
        (0..self.beats.len()).filter_map(|i| self.normal_interval(i)).collect()
    }

    pub(crate) fn normal_interval(&self, i: usize) -> Option<Interval> {
        let is_normal = !self.is_ectopic[i] && !self.is_ectopic[i.saturating_sub(1)];
        self.beats[i].interval().filter(|own| is_normal && (0.3..=2.5).contains(&own.length_s))
    }
}

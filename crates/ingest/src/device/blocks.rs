//! Samples that come in blocks, each with a time stamp from a better clock than the sensor's.
//!
//! The stamps give the true rate and the gaps. A sensor's rate also follows its temperature, so
//! over days no single rate may fit, and the samples are then resampled onto the stamps' clock.

use std::ops::Range;

use crate::draft::{Channel, Draft, LONGEST_S};
use crate::error::{Problem, Result, tidy};
use crate::text::after_epoch;

/// No sensor is further than this from its nominal rate; a larger step is a gap.
const RATE_SLACK: f64 = 0.08;
/// Samples stay as they were recorded unless one rate puts them further than this from their stamps.
const MAX_STRAY_S: f64 = 0.25;

#[derive(Clone, Copy)]
struct Block {
    first: usize,
    /// The sample, counted from `first`, that `time_s` belongs to.
    offset: f64,
    /// Seconds since 1970 on the device's clock.
    time_s: f64,
    follows_damage: bool,
}

impl Block {
    fn position(&self) -> f64 {
        self.first as f64 + self.offset
    }
}

pub(super) struct Blocks {
    nominal_hz: f64,
    /// How far a stamp may be from the truth.
    resolution_s: f64,
    blocks: Vec<Block>,
    is_broken: bool,
    /// Channels with a value for each sample, and those with one for each block.
    pub fast: Vec<Channel>,
    pub slow: Vec<Channel>,
}

/// An unbroken run of blocks.
struct Piece {
    blocks: Range<usize>,
    samples: Range<usize>,
}

impl Blocks {
    /// The channels are given as name and unit.
    pub(super) fn new(
        nominal_hz: f64,
        resolution_s: f64,
        fast: &[(&str, &str)],
        slow: &[(&str, &str)],
    ) -> Self {
        let [fast, slow] = [fast, slow].map(|labels| {
            labels
                .iter()
                .map(|(name, unit)| Channel::new(name, unit, nominal_hz, Vec::new()))
                .collect()
        });
        Self { nominal_hz, resolution_s, blocks: Vec::new(), is_broken: false, fast, slow }
    }

    /// Begins a block; its samples are then appended to the channels.
    pub(super) fn begin(&mut self, time_s: f64, offset: f64) {
        let follows_damage = std::mem::take(&mut self.is_broken);
        self.blocks.push(Block {
            first: self.fast[0].samples.len(),
            offset,
            time_s,
            follows_damage,
        });
    }

    /// Says that samples were lost before the next block.
    pub(super) fn interrupt(&mut self) {
        self.is_broken = true;
    }

    /// Adds the channels and the start to `draft`, and gives the start in seconds since 1970.
    pub(super) fn finish(mut self, draft: &mut Draft) -> Result<f64> {
        if self.fast[0].samples.is_empty() {
            let why = draft
                .recording
                .warnings
                .iter()
                .map(|warning| format!("; {warning}"))
                .collect::<String>();
            return Err(Problem::Invalid(format!(
                "it holds no readable samples of acceleration{why}"
            )));
        }
        let warnings = &mut draft.recording.warnings;
        self.mend_wild_stamps(warnings);
        let pieces = self.pieces();
        let rate_hz = self.rate_hz(&pieces);
        let stray_s = pieces.iter().map(|piece| self.stray_s(piece, rate_hz)).fold(0.0, f64::max);
        let knots: Option<Vec<_>> = (stray_s > MAX_STRAY_S + self.resolution_s)
            .then(|| pieces.iter().map(|piece| self.knots(piece, rate_hz)).collect());
        if knots.is_some() {
            warnings.push(format!("the sensor's rate wanders, so that samples would be up to {stray_s:.2} s from their stamps; they are resampled at {} Hz", tidy(rate_hz)));
        }
        let lengths: Vec<usize> = match &knots {
            Some(knots) => knots.iter().map(|knots| resampled_len(knots, rate_hz)).collect(),
            None => pieces.iter().map(|piece| piece.samples.len()).collect(),
        };
        let zero_s = self.start_s(&pieces[0], rate_hz);
        let starts_s = self.starts_s(&pieces, &lengths, rate_hz, warnings);

        let per_block =
            self.blocks.get(1).map_or(self.fast[0].samples.len(), |second| second.first).max(1);
        for mut channel in std::mem::take(&mut self.fast) {
            if let Some(knots) = &knots {
                let mut even = Vec::with_capacity(lengths.iter().sum());
                pieces.iter().zip(knots).for_each(|(piece, knots)| {
                    resample(&channel.samples[piece.samples.clone()], knots, rate_hz, &mut even)
                });
                channel.samples = even;
            }
            channel.samples.shrink_to_fit();
            draft.channels.push(Channel {
                rate_hz,
                pieces: layout(lengths.iter().copied(), &starts_s),
                ..channel
            });
        }
        for channel in std::mem::take(&mut self.slow) {
            let counts = lengths.iter().map(|length| (length / per_block).max(1));
            let spread = |(piece, count): (&Piece, usize)| -> Vec<f32> {
                (0..count)
                    .map(|i| channel.samples[piece.blocks.start + i * piece.blocks.len() / count])
                    .collect()
            };
            let samples = pieces.iter().zip(counts.clone()).flat_map(spread).collect();
            draft.channels.push(Channel {
                rate_hz: rate_hz / per_block as f64,
                pieces: layout(counts, &starts_s),
                samples,
                ..channel
            });
        }
        draft.recording.start = after_epoch(zero_s);
        Ok(zero_s)
    }

    fn is_continuous(&self, before: &Block, after: &Block) -> bool {
        let expected_s = (after.position() - before.position()) / self.nominal_hz;
        (after.time_s - before.time_s - expected_s).abs()
            <= RATE_SLACK * expected_s + self.resolution_s + 1.0 / self.nominal_hz
    }

    /// One stamp that is out of line between two that agree is a fault of the stamp.
    fn mend_wild_stamps(&mut self, warnings: &mut Vec<String>) {
        let mut mended = Vec::new();
        for i in 1..self.blocks.len().saturating_sub(1) {
            let [before, block, after] = [i - 1, i, i + 1].map(|index| self.blocks[index]);
            if !self.is_continuous(&before, &block)
                && !self.is_continuous(&block, &after)
                && self.is_continuous(&before, &after)
            {
                self.blocks[i].time_s =
                    before.time_s + (block.position() - before.position()) / self.nominal_hz;
                mended.push(block.first);
            }
        }
        warnings.extend(mended.first().map(|first| {
            format!(
                "time stamps that are far out of line are ignored: {}, first at sample {first}",
                mended.len()
            )
        }));
    }

    fn pieces(&self) -> Vec<Piece> {
        let mut start = 0;
        let piece = |run: &[Block]| {
            start += run.len();
            let end = self.blocks.get(start).map_or(self.fast[0].samples.len(), |next| next.first);
            Piece { blocks: start - run.len()..start, samples: run[0].first..end }
        };
        self.blocks
            .chunk_by(|a, b| !b.follows_damage && self.is_continuous(a, b))
            .map(piece)
            .filter(|piece| !piece.samples.is_empty())
            .collect()
    }

    /// The mean rate, unless the stamps are too coarse to tell it from the nominal one.
    fn rate_hz(&self, pieces: &[Piece]) -> f64 {
        if pieces.iter().all(|piece| self.stray_s(piece, self.nominal_hz) <= self.resolution_s) {
            return self.nominal_hz;
        }
        let ends = pieces
            .iter()
            .map(|piece| (self.blocks[piece.blocks.start], self.blocks[piece.blocks.end - 1]));
        let (samples, seconds) = ends.fold((0.0, 0.0), |sum, (a, b)| {
            (sum.0 + b.position() - a.position(), sum.1 + b.time_s - a.time_s)
        });
        let share = samples / seconds / self.nominal_hz;
        if (share - 1.0).abs() <= 2.0 * RATE_SLACK { samples / seconds } else { self.nominal_hz }
    }

    fn start_s(&self, piece: &Piece, rate_hz: f64) -> f64 {
        let first = self.blocks[piece.blocks.start];
        first.time_s - first.offset / rate_hz
    }

    /// Each stamp of a piece as its sample and its time, both from the piece's start.
    fn stamps(&self, piece: &Piece, rate_hz: f64) -> impl Iterator<Item = (f64, f64)> {
        let (start_s, first) = (self.start_s(piece, rate_hz), piece.samples.start as f64);
        self.blocks[piece.blocks.clone()]
            .iter()
            .map(move |block| (block.position() - first, block.time_s - start_s))
    }

    fn stray_s(&self, piece: &Piece, rate_hz: f64) -> f64 {
        self.stamps(piece, rate_hz)
            .map(|(sample, time_s)| (sample / rate_hz - time_s).abs())
            .fold(0.0, f64::max)
    }

    /// Stamps far enough apart that their rounding hardly changes the rate between them, from
    /// the first sample to the last.
    fn knots(&self, piece: &Piece, rate_hz: f64) -> Vec<(f64, f64)> {
        let (last, apart_s) =
            (piece.samples.len() as f64 - 1.0, (2000.0 * self.resolution_s).max(10.0));
        let mut knots = vec![(0.0, 0.0)];
        for (sample, time_s) in self.stamps(piece, rate_hz) {
            let (from, from_s) = knots[knots.len() - 1];
            let is_plausible = ((sample - from) / (time_s - from_s) / rate_hz - 1.0).abs() < 0.5;
            if time_s >= from_s + apart_s && sample < last && is_plausible {
                knots.push((sample, time_s));
            }
        }
        let (from, from_s) = knots[knots.len() - 1];
        let last_hz = knots
            .len()
            .checked_sub(2)
            .map_or(rate_hz, |i| (from - knots[i].0) / (from_s - knots[i].1));
        knots.push((last, from_s + (last - from) / last_hz));
        knots
    }

    /// When each piece begins, from the first. A clock that is set back cannot reorder them.
    fn starts_s(
        &self,
        pieces: &[Piece],
        lengths: &[usize],
        rate_hz: f64,
        warnings: &mut Vec<String>,
    ) -> Vec<f64> {
        let (mut zero_s, mut end_s) = (self.start_s(&pieces[0], rate_hz), 0.0);
        let mut resets = Vec::new();
        let start = |(piece, &length): (&Piece, &usize)| {
            let mut start_s = self.start_s(piece, rate_hz) - zero_s;
            if !(end_s - 1.0..end_s + LONGEST_S).contains(&start_s) {
                resets.push((end_s, start_s - end_s));
                zero_s += start_s - end_s;
                start_s = end_s;
            }
            start_s = start_s.max(end_s);
            end_s = start_s + length as f64 / rate_hz;
            start_s
        };
        let starts_s = pieces.iter().zip(lengths).map(start).collect();
        warnings.extend(resets.first().map(|(at_s, by_s)| {
            format!("the clock is reset by {by_s:.1} s at {at_s:.1} s (in all, {} times); the samples are kept in order after a break, so later times differ from their stamps", resets.len())
        }));
        starts_s
    }
}

fn layout(lengths: impl Iterator<Item = usize>, starts_s: &[f64]) -> Vec<(usize, f64)> {
    lengths
        .scan(0, |first, length| Some(std::mem::replace(first, *first + length)))
        .zip(starts_s.iter().copied())
        .collect()
}

fn resampled_len(knots: &[(f64, f64)], rate_hz: f64) -> usize {
    (knots[knots.len() - 1].1 * rate_hz) as usize + 1
}

/// Appends `x` at even times, by cubic interpolation: a linear one would dull the pulse's 10 Hz by
/// up to 5%, and by more or less as the two grids slide past each other.
pub(crate) fn resample(x: &[f32], knots: &[(f64, f64)], rate_hz: f64, even: &mut Vec<f32>) {
    let mut next = 0;
    for (index, pair) in knots.windows(2).enumerate() {
        let ((from, from_s), (to, to_s)) = (pair[0], pair[1]);
        let end = if index + 2 == knots.len() {
            resampled_len(knots, rate_hz)
        } else {
            (to_s * rate_hz).ceil() as usize
        };
        let step = if to_s > from_s { (to - from) / (to_s - from_s) / rate_hz } else { 0.0 };
        even.extend((next..end).map(|k| {
            let position = from + (k as f64 - from_s * rate_hz) * step;
            let i = position as usize;
            let [a, b, c, d] =
                [i.saturating_sub(1), i, i + 1, i + 2].map(|index| x[index.min(x.len() - 1)]);
            let u = (position - i as f64) as f32;
            b + 0.5
                * u
                * (c - a
                    + u * (2.0 * (a - b) + 3.0 * (c - b) + (c - d) + u * (3.0 * (b - c) + d - a)))
        }));
        next = next.max(end);
    }
}

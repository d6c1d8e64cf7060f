//! What the model is given of a night.

use std::ops::Range;

use rayon::prelude::*;
use stillbeat_core::{Beats, Hypnogram, Input, Night, Sensor, Series, within};
use stillbeat_preprocess::activity_counts;
use stillbeat_sleep_features::heart_rate;

use crate::epochs::{self, Epoch};
use crate::movement::parts;

/// The model has learnt from movement with a watch's heart rate, and from beats with no movement.
/// Each sensor is given to it in the form that it knows.
pub(crate) fn of(
    epochs: &[Epoch],
    body: Option<&Input<'_>>,
    beats: &Beats,
    _idle_s: &[Range<f64>],
) -> Night {
    let mut night = Night::new(epochs[0].start_s, epochs.len());
    let own = within(beats, epochs::span_s(epochs), |beat| beat.time_s).iter().copied();
    night.beats = Some(own.filter(|beat| is_worn(epochs, beat.time_s)).collect());
    let Some(axes) = body.filter(|input| input.sensor() == Sensor::Wrist) else { return night };
    let of_beats = heart_rate(&night).unwrap_or_default();
    let of_windows =
        epochs.iter().filter(|epoch| of_beats.within(epoch.span_s()).is_empty()).filter_map(
            |epoch| Some((epoch.start_s + Hypnogram::EPOCH_S / 2.0, epoch.heart_rate_bpm?)),
        );
    (night.heart_rate, night.beats) = (Some(of_beats.iter().chain(of_windows).collect()), None);
    night.activity = Some(counts(epochs, axes));
    night
}

fn is_worn(epochs: &[Epoch], time_s: f64) -> bool {
    epochs::position(epochs, time_s).is_some_and(|index| epochs[index].wear == Some(true))
}

fn counts(epochs: &[Epoch], axes: &Input<'_>) -> Series {
    let stretches = axes.stretches();
    let counts_of = |block: &[Epoch]| -> Vec<(f64, f64)> {
        // A little more than the block, so that its last 15 s are whole.
        let Range { start, end } = epochs::span_s(block);
        let counts = parts(&stretches, start..end + 1.0).map(|part| {
            let z = part.channels[2].iter().enumerate();
            activity_counts(
                &z.map(|(i, &z)| (part.time_s(i as f64), axes.scale() * f64::from(z))).collect(),
            )
        });
        // A count's time is its first sample's, which may lie just before its epoch.
        let shifted =
            |own: Series| Vec::from_iter(own.iter().map(|(time_s, count)| (time_s + 0.5, count)));
        counts.flat_map(shifted).collect()
    };
    let counts: Vec<(f64, f64)> = epochs.par_chunks(20).flat_map_iter(counts_of).collect();
    let idle = epochs.iter().filter(|epoch| epoch.is_idle).map(|epoch| (epoch.start_s, 0.0));
    counts.into_iter().chain(idle).filter(|count| is_worn(epochs, count.0)).collect()
}

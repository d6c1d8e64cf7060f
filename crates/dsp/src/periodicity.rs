//! How well a signal repeats itself, from moment to moment.

use std::ops::RangeInclusive;

use multiversion::multiversion;

use crate::{moving, stats};

/// At each sample, the highest correlation between `x` and itself one of `lags` later, over a
/// centred window of `width` samples; at least zero. `x` should have no offset.
#[multiversion(targets("x86_64+avx2"))]
pub fn local_periodicity(x: &[f32], lags: RangeInclusive<usize>, width: usize) -> Vec<f32> {
    let power = moving::mean(&x.iter().map(|value| value * value).collect::<Vec<f32>>(), width);
    // Running sums leave a trace of what has passed, which must not count as a signal.
    let floor = (1e-6 * stats::mean(&power).unwrap_or(0.0) as f32).max(f32::MIN_POSITIVE);
    let mut best = vec![0.0_f32; x.len()];
    for lag in lags.take_while(|lag| 2 * lag < x.len()) {
        let products: Vec<f32> = x.iter().zip(&x[lag..]).map(|(now, later)| now * later).collect();
        let mut correlation = moving::mean(&products, width);
        for ((value, now), later) in correlation.iter_mut().zip(&power).zip(&power[lag..]) {
            *value /= ((now + later) / 2.0).max(floor);
        }
        // A value belongs halfway between its two samples, and the ends keep the nearest one.
        let (head, rest) = best.split_at_mut(lag / 2);
        let (middle, tail) = rest.split_at_mut(correlation.len());
        let raise = |best: &mut f32, value: f32| *best = best.max(value.min(1.0));
        head.iter_mut().for_each(|best| raise(best, correlation[0]));
        middle.iter_mut().zip(&correlation).for_each(|(best, &value)| raise(best, value));
        tail.iter_mut().for_each(|best| raise(best, correlation[correlation.len() - 1]));
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_scores_the_cosine_of_the_best_lag_and_silence_nothing() {
        let x: Vec<f32> = (0..800u16)
            .map(
                |i| if i < 400 { (std::f32::consts::TAU * f32::from(i) / 20.0).sin() } else { 0.0 },
            )
            .collect();
        assert!((local_periodicity(&x, 10..=30, 100)[200] - 1.0).abs() < 1e-4);
        assert!(
            (local_periodicity(&x, 10..=18, 100)[200] - (0.9 * std::f32::consts::TAU).cos()).abs()
                < 1e-4
        );
        assert!(local_periodicity(&x, 10..=30, 100)[700] < 1e-6);
    }
}

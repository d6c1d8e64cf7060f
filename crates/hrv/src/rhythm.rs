//! Irregular rhythm: intervals that vary much, and without the pattern that breathing or ectopic
//! beats give them. The limits are hand-tuned; `docs/hrv.md` says on what.

use std::ops::Range;

use stillbeat_dsp::stats::{mean, median, quantile};

use crate::local::{BLOCK, blocks, context, steps};

/// Beats on either side of a block from which its rhythm is judged.
const REACH: usize = 56;
/// Fewer successive differences than this cannot show that a rhythm has no pattern.
const MIN_STEPS: usize = 20;
/// A quantile of the successive differences that ectopic beats leave alone, up to one in five.
const LOW_QUANTILE: f64 = 0.3;
/// The least value of that quantile in an irregular rhythm, as a difference of log intervals.
const MIN_LOW_STEP: f64 = 0.045;
/// The least median difference once every beat that might be premature is taken out.
const MIN_CORE_STEP: f64 = 0.05;
/// The order of the autoregression: enough for a breath, or for quadrigeminy.
const ORDER: usize = 5;
/// The most variance that it may explain, as a multiple of the low quantile and at all: the
/// larger the steps, the less likely a sinus rhythm is.
const MAX_PREDICTABILITY: (f64, f64) = (2.2, 0.25);
/// The share of intervals that timing rejects, beyond which no rhythm underlies the rest.
const MAX_REJECTED: f64 = 0.6;
/// The differences that a change of block between 2:1 and 3:1 or 3:1 and 4:1 makes, and the share
/// of all differences that they must reach.
const BLOCK_STEPS: Range<f64> = 0.24..0.46;
const MIN_BLOCK_SHARE: f64 = 0.33;
/// Two cycles of the fastest flutter, 350 a minute.
const TWO_TO_ONE_S: f64 = 0.34;
/// Apart from those, the intervals repeat: this share of the differences lies under this limit.
const REPEATS: (f64, f64) = (0.2, 0.03);
/// The share of the time that may lie in pauses for which no premature beat accounts.
const MAX_PAUSED: f64 = 1.0 / 3.0;

/// The log intervals that the rhythm is judged from; `None` where one is missing or taken out.
pub(crate) struct Series<'a> {
    /// All of them.
    pub(crate) vouched: &'a [Option<f64>],
    /// Those between beats of the usual shape.
    pub(crate) conducted: &'a [Option<f64>],
    /// Those of them that are not beside a beat that might be premature.
    pub(crate) core: &'a [Option<f64>],
    /// Those between two normal beats.
    pub(crate) paired: &'a [Option<f64>],
    /// Those of them that are no outliers.
    pub(crate) normal: &'a [Option<f64>],
}

/// Whether each beat lies in an irregular rhythm.
pub(crate) fn irregular(series: &Series<'_>) -> Vec<bool> {
    let count = series.conducted.len();
    let votes: Vec<bool> =
        blocks(count).map(|block| is_irregular(series, context(&block, REACH, count))).collect();
    let majority = |i: usize| {
        let near = &votes[i.saturating_sub(3)..votes.len().min(i + 4)];
        2 * near.iter().filter(|&&vote| vote).count() > near.len()
    };
    let sure: Vec<bool> = (0..votes.len()).map(majority).collect();
    // The wide context blurs an episode's ends, so blocks near one are judged by their own steps.
    let settle = |(i, block): (usize, Range<usize>)| {
        let near = &sure[i.saturating_sub(2)..sure.len().min(i + 3)];
        if near.iter().all(|&other| other == sure[i]) {
            return sure[i];
        }
        median(&steps(&series.conducted[block])).map_or(sure[i], |step| step > MIN_CORE_STEP)
    };
    let settled: Vec<bool> = blocks(count).enumerate().map(settle).collect();
    (0..count).map(|i| settled[i / BLOCK]).collect()
}

fn is_irregular(series: &Series<'_>, near: Range<usize>) -> bool {
    if is_full_of_pauses(series, near.clone()) {
        return true;
    }
    let (vouched, conducted) = (&series.vouched[near.clone()], &series.conducted[near.clone()]);
    let low_step = |series| {
        let all = steps(series);
        quantile(&all, LOW_QUANTILE).filter(|_| all.len() >= MIN_STEPS)
    };
    let Some(low) = low_step(conducted) else { return false };
    let known = |series: &[Option<f64>]| series.iter().flatten().count() as f64;
    let is_scattered = low > MIN_LOW_STEP
        && median(&steps(&series.core[near.clone()])).is_none_or(|step| step > MIN_CORE_STEP);
    let is_dense = 2.0 * known(conducted) > known(vouched);
    // Flutter with variable block repeats its intervals too often to count as scattered.
    let is_broken = known(&series.normal[near]) < (1.0 - MAX_REJECTED) * known(conducted)
        || is_dense && has_variable_block(conducted);
    let lacks_pattern = |series| {
        let low = low_step(series).unwrap_or(0.0).max(MIN_LOW_STEP);
        predictability(series) < (MAX_PREDICTABILITY.0 * low).min(MAX_PREDICTABILITY.1)
    };
    // Ventricular beats can lend fibrillation a pattern, and so can the gaps that they leave.
    (is_scattered || is_broken) && (lacks_pattern(vouched) || is_dense && lacks_pattern(conducted))
}

fn has_variable_block(series: &[Option<f64>]) -> bool {
    let all = steps(series);
    let share = |range: Range<f64>| {
        all.iter().filter(|step| range.contains(step)).count() as f64 / all.len() as f64
    };
    let is_slow_enough = || {
        median(&series.iter().flatten().copied().collect::<Vec<f64>>()) > Some(TWO_TO_ONE_S.ln())
    };
    share(BLOCK_STEPS) > MIN_BLOCK_SHARE && share(0.0..REPEATS.1) > REPEATS.0 && is_slow_enough()
}

fn is_full_of_pauses(series: &Series<'_>, near: Range<usize>) -> bool {
    let outliers = near.clone().filter(|&i| series.normal[i].is_none());
    let paused_s: f64 = outliers.filter_map(|i| series.paired[i]).map(f64::exp).sum();
    let all_s = || series.vouched[near].iter().flatten().map(|log| log.exp()).sum::<f64>();
    paused_s > 0.0 && paused_s > MAX_PAUSED * all_s()
}

/// The adjusted R² of an autoregression on the intervals' ranks, which no outlier can sway.
fn predictability(series: &[Option<f64>]) -> f64 {
    let ranks = centred_ranks(&detrended(series));
    let covariance = |lag: usize| {
        let pairs = ranks.iter().zip(ranks.iter().skip(lag));
        let products: Vec<f64> = pairs.filter_map(|(a, b)| Some((*a)? * (*b)?)).collect();
        (mean(&products).unwrap_or(0.0), products.len())
    };
    let (covariances, counts): (Vec<f64>, Vec<usize>) = (0..=ORDER).map(covariance).unzip();
    // Each lag explains one part in its number of pairs by chance.
    let by_chance: f64 = counts[1..].iter().map(|&count| 1.0 / count.max(ORDER) as f64).sum();
    1.0 - unexplained_share(&covariances) - by_chance
}

/// Less the mean of the surrounding beats, since the rate drifts in fibrillation too.
fn detrended(series: &[Option<f64>]) -> Vec<Option<f64>> {
    let residual = |i: usize| {
        let near = series[i.saturating_sub(BLOCK)..series.len().min(i + BLOCK + 1)].iter();
        let (sum, count) = near.flatten().fold((0.0, 0.0), |(sum, n), x| (sum + x, n + 1.0));
        Some(series[i]? - sum / count)
    };
    (0..series.len()).map(residual).collect()
}

fn centred_ranks(series: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut known: Vec<(usize, f64)> =
        series.iter().enumerate().filter_map(|(i, value)| Some((i, (*value)?))).collect();
    known.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut ranks = vec![None; series.len()];
    for (rank, &(i, _)) in known.iter().enumerate() {
        ranks[i] = Some(rank as f64 - (known.len() - 1) as f64 / 2.0);
    }
    ranks
}

/// The Levinson-Durbin recursion: the variance of the prediction error over that of the series.
fn unexplained_share(autocovariance: &[f64]) -> f64 {
    let (mut weights, mut error) = (Vec::<f64>::new(), autocovariance[0]);
    for order in 1..autocovariance.len() {
        if error <= 0.0 {
            return 0.0;
        }
        let past = autocovariance[1..order].iter().rev();
        let predicted: f64 = weights.iter().zip(past).map(|(w, c)| w * c).sum();
        let reflection = (autocovariance[order] - predicted) / error;
        let updated = weights.iter().zip(weights.iter().rev()).map(|(w, v)| w - reflection * v);
        weights = updated.chain([reflection]).collect();
        error *= 1.0 - reflection * reflection;
    }
    (error / autocovariance[0]).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recursion_matches_the_closed_forms_of_two_autoregressions() {
        let first_order: Vec<f64> = (0..6).map(|lag| 3.0 * 0.6_f64.powi(lag)).collect();
        assert!((unexplained_share(&first_order) - 0.64).abs() < 1e-12);
        // x[i] = 0.5 x[i-1] - 0.5 x[i-2] + e has autocorrelations 1/3, -1/3, -1/3 and 0.
        let third = 1.0 / 3.0;
        assert!(
            (unexplained_share(&[1.0, third, -third, -third, 0.0]) - 2.0 * third).abs() < 1e-12
        );
    }
}

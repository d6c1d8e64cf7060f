//! The interval around one point in time, and the peak that ends it.

use std::ops::RangeInclusive;

use multiversion::multiversion;
use stillbeat_dsp::{level, peaks, stats};

/// What one analysis window says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    /// The sample of the right one of the interval's boundary peaks.
    pub(crate) anchor: usize,
    /// The interval in samples.
    pub(crate) interval: f64,
    /// The height of the fused density, where a density that favours no interval has a height of 1.
    pub(crate) confidence: f64,
}

/// So many lags are worked on side by side.
const LANES: usize = 8;

/// Buffers that are kept from one window to the next.
pub(crate) struct Estimator {
    lags: RangeInclusive<usize>,
    /// The window backwards, so that rising lags lie in rising order.
    reversed: Vec<f32>,
    /// The three estimators' values at each lag.
    curves: [Vec<f32>; 3],
}

impl Estimator {
    pub(crate) fn new(lags: RangeInclusive<usize>) -> Self {
        Self { lags, reversed: Vec::new(), curves: Default::default() }
    }

    /// The estimate at `centre`, which must lie the longest lag inside `x`.
    pub(crate) fn at(&mut self, x: &[f32], centre: usize) -> Option<Estimate> {
        self.compare_lags(&x[centre - self.lags.end()..=centre + self.lags.end()]);
        self.curves.iter_mut().try_for_each(|curve| scale_to_density(curve))?;
        let [fused, amdf, pairs] = &mut self.curves;
        fused
            .iter_mut()
            .zip(amdf)
            .zip(pairs)
            .for_each(|((fused, amdf), pair)| *fused *= *amdf * *pair);

        let best = level::argmax_by(fused, |density| density)?;
        Some(Estimate {
            anchor: anchor(x, centre, self.lags.start() + best)?,
            interval: *self.lags.start() as f64 + peaks::refine(fused, best),
            confidence: fused[best].into(),
        })
    }

    /// For each lag `N`, compares the samples 0 to `N` after the centre with those `N` earlier: by
    /// the modified autocorrelation, the modified average magnitude difference function (AMDF) and
    /// the maximum amplitude pair.
    fn compare_lags(&mut self, window: &[f32]) {
        self.reversed.clear();
        // The last lanes may run past the longest lag. They meet this padding, and are dropped.
        self.reversed.extend([0.0; LANES].iter().chain(window.iter().rev()).chain(&[0.0; LANES]));
        self.curves.iter_mut().for_each(Vec::clear);
        let centre = self.reversed.len() / 2;
        for first in self.lags.clone().step_by(LANES) {
            let later = self.reversed[centre + 1 - first - LANES..=centre].iter().rev();
            let earlier = self.reversed[centre + 1 - LANES..centre + first + LANES].array_windows();
            let sums = sums_over(later.zip(earlier.rev()), first + 1);
            let counts: [f32; LANES] = std::array::from_fn(|lane| (first + lane + 1) as f32);
            let [correlation, amdf, pairs] = &mut self.curves;
            correlation.extend(sums.products.iter().zip(counts).map(|(sum, count)| sum / count));
            // An exact repeat differs by nothing.
            amdf.extend(sums.differences.iter().zip(counts).map(|(sum, n)| n / sum.max(1e-20)));
            pairs.extend(sums.pairs);
        }
        self.curves.iter_mut().for_each(|curve| curve.truncate(self.lags.clone().count()));
    }
}

/// What the estimators need of [`LANES`] consecutive lags.
struct Sums {
    products: [f32; LANES],
    differences: [f32; LANES],
    pairs: [f32; LANES],
}

impl Sums {
    #[inline(always)]
    fn add(&mut self, lane: usize, a: f32, b: f32) {
        self.products[lane] += a * b;
        self.differences[lane] += (a - b).abs();
        self.pairs[lane] = if self.pairs[lane] > a + b { self.pairs[lane] } else { a + b };
    }
}

/// Each item is a sample and its partner at each lag. The first lag takes `shared` items, and
/// each further lag one more.
#[multiversion(targets("x86_64+avx2"))]
fn sums_over<'a>(
    mut items: impl Iterator<Item = (&'a f32, &'a [f32; LANES])>,
    shared: usize,
) -> Sums {
    let mut sums =
        Sums { products: [0.0; LANES], differences: [0.0; LANES], pairs: [f32::MIN; LANES] };
    for (&a, b) in items.by_ref().take(shared) {
        (0..LANES).for_each(|lane| sums.add(lane, a, b[lane]));
    }
    for (finished, (&a, b)) in (1..LANES).zip(items) {
        (finished..LANES).for_each(|lane| sums.add(lane, a, b[lane]));
    }
    sums
}

/// Shifts and scales `curve` to a least value of zero and a mean of one; `None` if it is constant.
fn scale_to_density(curve: &mut [f32]) -> Option<()> {
    let least = level::extremes(curve).0;
    let gain = (stats::mean(curve)? - f64::from(least)).recip() as f32;
    curve.iter_mut().for_each(|value| *value = (*value - least) * gain);
    (gain > 0.0 && gain.is_finite()).then_some(())
}

/// The peak within one `lag` after `centre` that is largest together with the sample a lag before.
fn anchor(x: &[f32], centre: usize, lag: usize) -> Option<usize> {
    let maxima = peaks::local_maxima(&x[centre - 1..=centre + lag]).into_iter();
    let pair = |peak: &usize| x[*peak] + x[peak - lag];
    maxima.map(|peak| centre - 1 + peak).max_by(|a, b| pair(a).total_cmp(&pair(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimators_have_their_defined_values() {
        let w: Vec<f32> = (0..41_u16).map(|i| f32::from(i * i % 23) - 11.0).collect();
        let mut estimator = Estimator::new(4..=20);
        estimator.compare_lags(&w);
        for lag in 4..=20 {
            let pairs = || (20..=20 + lag).map(|v| (w[v], w[v - lag]));
            let defined = [
                pairs().map(|(a, b)| a * b).sum::<f32>() / (lag + 1) as f32,
                (lag + 1) as f32 / pairs().map(|(a, b)| (a - b).abs()).sum::<f32>(),
                pairs().map(|(a, b)| a + b).fold(f32::MIN, f32::max),
            ];
            assert_eq!(estimator.curves.each_ref().map(|curve| curve[lag - 4]), defined, "{lag}");
        }
    }

    #[test]
    fn a_curve_becomes_a_density_unless_it_is_constant() {
        let mut curve = [-1.0, 0.0, 4.0];
        assert_eq!((scale_to_density(&mut curve), curve), (Some(()), [0.0, 0.5, 2.5]));
        assert_eq!(scale_to_density(&mut [3.0; 4]), None);
    }
}

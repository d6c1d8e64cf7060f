//! Filters with a finite response.

use std::borrow::Cow;

use crate::{fft, stats};

/// The sum of products, in lanes so that it vectorises. The shorter slice sets the length.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for i in 0..8 {
            lanes[i] += a[i] * b[i];
        }
    }
    lanes.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// `len` samples of `x` from `before` samples ahead of `at`; beyond its ends it keeps its value.
#[inline]
pub(crate) fn held(x: &[f32], at: usize, before: usize, len: usize) -> Cow<'_, [f32]> {
    match at.checked_sub(before).and_then(|first| x.get(first..first + len)) {
        Some(inside) => inside.into(),
        None => {
            let mut near = vec![x[0]; before.saturating_sub(at).min(len)];
            let inside = &x[at.saturating_sub(before).min(x.len())..];
            near.extend(&inside[..inside.len().min(len - near.len())]);
            near.resize(len, x[x.len() - 1]);
            near.into()
        }
    }
}

/// Slides `taps` along `x`: value `i` is their sum of products when `taps[centre]` lies on `x[i]`.
/// Beyond its ends `x` keeps its value, as with `scipy.ndimage.correlate1d(mode="nearest")`.
pub fn correlate(x: &[f32], taps: &[f32], centre: usize) -> Vec<f32> {
    const MOST_WITHOUT_FFT: usize = 24;
    if taps.len() <= MOST_WITHOUT_FFT {
        return (0..x.len()).map(|i| dot(taps, &held(x, i, centre, taps.len()))).collect();
    }
    let n = fft::fast_len((8 * taps.len()).max(2048).min(x.len() + taps.len()));
    let mut response = fft::forward(taps, n);
    response.iter_mut().for_each(|z| *z = z.conj() / n as f32);
    let block = n - taps.len() + 1;
    let mut y = Vec::with_capacity(x.len());
    for start in (0..x.len()).step_by(block) {
        let mut spectrum = fft::forward(&held(x, start, centre, n), n);
        spectrum.iter_mut().zip(&response).for_each(|(z, response)| *z *= response);
        y.extend(&fft::inverse_real(spectrum, n)[..block.min(x.len() - start)]);
    }
    y
}

/// The Savitzky-Golay filter, as `scipy.signal.savgol_filter(mode="nearest")`: at each sample, the
/// `derivative` of the polynomial of `degree` that best fits it and `reach` samples on each side.
///
/// `None` unless `derivative <= degree <= 2 * reach` and the degree is at most 10.
pub fn savitzky_golay(
    x: &[f32],
    reach: usize,
    degree: usize,
    derivative: usize,
) -> Option<Vec<f32>> {
    if derivative > degree || degree > reach.saturating_mul(2).min(10) {
        return None;
    }
    // The fit is a sum of polynomials that are orthogonal over the window, which a three-term
    // recurrence yields: each as its values there, and as its coefficients.
    let offsets: Vec<f64> = (0..=2 * reach).map(|i| i as f64 - reach as f64).collect();
    let mut taps = vec![0.0; offsets.len()];
    let (mut values, mut earlier_values) = (vec![1.0; offsets.len()], vec![0.0; offsets.len()]);
    let (mut terms, mut earlier_terms) = ([0.0; 12], [0.0; 12]);
    terms[0] = 1.0;
    let mut earlier_norm = 1.0;
    let factorial = (1..=derivative).product::<usize>() as f64;
    for _ in 0..=degree {
        let norm = stats::sum_by(&values, |value| value * value);
        let ratio = norm / std::mem::replace(&mut earlier_norm, norm);
        for (i, offset) in offsets.iter().enumerate() {
            taps[i] += (values[i] / norm * terms[derivative] * factorial) as f32;
            earlier_values[i] = offset * values[i] - ratio * earlier_values[i];
        }
        std::mem::swap(&mut values, &mut earlier_values);
        let shifted = |power: usize| power.checked_sub(1).map_or(0.0, |lower| terms[lower]);
        let next = std::array::from_fn(|power| shifted(power) - ratio * earlier_terms[power]);
        (earlier_terms, terms) = (terms, next);
    }
    Some(correlate(x, &taps, reach))
}

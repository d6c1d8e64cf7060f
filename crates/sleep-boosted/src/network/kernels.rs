//! The products of matrices in which a network spends its time. Both compiled forms give the same bits.

use multiversion::multiversion;

/// The channels of every hidden layer. A constant, so that a row's sums stay in registers.
pub(crate) const CHANNELS: usize = 32;

pub(crate) type Row = [f32; CHANNELS];

/// Adds `x`, whose rows are as long as `weights`, times `weights` to `sums`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn add_product(sums: &mut [Row], x: &[f32], weights: &[Row]) {
    let width = weights.len();
    let (pairs, rest) = sums.as_chunks_mut::<2>();
    for (pair, x) in pairs.iter_mut().zip(x.chunks_exact(2 * width)) {
        let [mut first, mut second] = *pair;
        for ((row, &a), &b) in weights.iter().zip(&x[..width]).zip(&x[width..]) {
            add_scaled(&mut first, row, a);
            add_scaled(&mut second, row, b);
        }
        *pair = [first, second];
    }
    for last in rest {
        let x = &x[2 * pairs.len() * width..];
        weights.iter().zip(x).for_each(|(row, &a)| add_scaled(last, row, a));
    }
}

/// Adds the transpose of `x`, whose rows are as long as `sums`, times `errors` to `sums`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn add_transposed_product(sums: &mut [Row], x: &[f32], errors: &[Row]) {
    let width = sums.len();
    let (pairs, rest) = sums.as_chunks_mut::<2>();
    for (index, pair) in pairs.iter_mut().enumerate() {
        let [mut first, mut second] = *pair;
        for (error, x) in errors.iter().zip(x.chunks_exact(width)) {
            add_scaled(&mut first, error, x[2 * index]);
            add_scaled(&mut second, error, x[2 * index + 1]);
        }
        *pair = [first, second];
    }
    for last in rest {
        let rows = errors.iter().zip(x.chunks_exact(width));
        rows.for_each(|(error, x)| add_scaled(last, error, x[width - 1]));
    }
}

#[inline(always)]
pub(super) fn add_scaled(sum: &mut Row, term: &Row, factor: f32) {
    for channel in 0..CHANNELS {
        sum[channel] += factor * term[channel];
    }
}

//! Wavelets, with the continuous transform and the maximal overlap discrete one (MODWT).
//!
//! ```
//! use stillbeat_dsp::wavelet::Wavelet;
//!
//! // The smooth keeps the level and drops the ripple.
//! let x: Vec<f32> = (0..64).map(|i| 3.0 + (i % 2) as f32).collect();
//! assert!(Wavelet::Sym8.smooth(&x, 2).iter().all(|value| (value - 3.5).abs() < 1e-5));
//! ```

mod taps;

use multiversion::multiversion;

use crate::fir;

/// Halvings of the grid on which a wavelet's shape is computed, as in MATLAB's `cwt`.
const REFINEMENTS: usize = 10;
const MAX_LEVEL: usize = 30;

/// A wavelet, named as in MATLAB and PyWavelets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Wavelet {
    /// Biorthogonal linear spline; symmetric.
    #[serde(rename = "bior2.2")]
    Bior2_2,
    /// Biorthogonal quadratic spline; antisymmetric.
    #[serde(rename = "bior3.9")]
    Bior3_9,
    /// The Cohen-Daubechies-Feauveau 9/7 pair; symmetric.
    #[serde(rename = "bior4.4")]
    Bior4_4,
    /// `bior3.9` with analysis and synthesis exchanged.
    #[serde(rename = "rbio3.9")]
    Rbio3_9,
    /// The symlet with four vanishing moments.
    #[serde(rename = "sym4")]
    Sym4,
    /// The symlet with eight vanishing moments.
    #[serde(rename = "sym8")]
    Sym8,
}

/// The coefficients of [`Wavelet::modwt`], each series as long as the signal.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Modwt {
    /// The wavelet coefficients of each level, finest first.
    pub details: Vec<Vec<f32>>,
    /// The scaling coefficients of the last level.
    pub approximation: Vec<f32>,
}

impl Wavelet {
    /// The continuous transform at one `scale`, in samples, computed as by `pywt.cwt` with the
    /// analysis wavelet, but with `x` keeping its value beyond its ends.
    ///
    /// `None` unless the scale is 1 to 100,000.
    pub fn cwt(self, x: &[f32], scale: f64) -> Option<Vec<f32>> {
        if !(1.0..=1e5).contains(&scale) {
            return None;
        }
        // Each tap is the wavelet's integral over one sample, as some are too rough to sample.
        let integral = self.integral();
        let step = scale / f64::from(1 << REFINEMENTS);
        let edges = (0..).map_while(|i| integral.get((f64::from(i) / step) as usize));
        let tap = |earlier: &mut f64, &edge: &f64| {
            Some((scale.sqrt() * (edge - std::mem::replace(earlier, edge))) as f32)
        };
        let taps: Vec<f32> = edges.skip(1).scan(0.0, tap).collect();
        Some(fir::correlate(x, &taps, taps.len() / 2))
    }

    /// The MODWT of `x`, taken as periodic, to at most 30 levels. It is `pywt.swt(norm=True)` for
    /// a signal of any length.
    pub fn modwt(self, x: &[f32], levels: usize) -> Modwt {
        let [low, synthesis] = self.low_passes();
        let high = alternate(&synthesis);
        let mut modwt = Modwt { details: Vec::new(), approximation: x.to_vec() };
        for level in 0..levels.min(MAX_LEVEL) {
            modwt.details.push(circular(&modwt.approximation, &high, level, high.len() / 2));
            modwt.approximation = circular(&modwt.approximation, &low, level, low.len() / 2);
        }
        modwt
    }

    /// The smooth of the MODWT's multiresolution analysis, as `pywt.mra` gives it: `x` without the
    /// details up to `level`. It delays nothing, and keeps up to about `2^-(level + 1)` of the rate.
    pub fn smooth(self, x: &[f32], level: usize) -> Vec<f32> {
        let [analysis, synthesis] = self.low_passes();
        let (half, levels) = (analysis.len() / 2, 0..level.min(MAX_LEVEL));
        let down = levels.clone().fold(x.to_vec(), |x, level| circular(&x, &analysis, level, half));
        levels.rev().fold(down, |x, level| circular(&x, &synthesis, level, half - 1))
    }

    /// The filters for analysis and for synthesis: of one even length, and each with a sum of one.
    fn low_passes(self) -> [Vec<f64>; 2] {
        const DUAL_3_9: [i32; 10] = [-63, 189, 469, -1911, -1308, 9188, 1140, -29676, 190, 87318];
        let whole = |taps: &[i32]| taps.iter().copied().map(f64::from).collect::<Vec<_>>();
        let mirrored = |half: &[i32]| whole(half).into_iter().chain(whole(half).into_iter().rev());
        let dual = || mirrored(&DUAL_3_9).collect();
        let spline = || mirrored(&[0, 0, 0, 0, 0, 0, 0, 0, 1, 3]).collect();
        let orthogonal = |taps: &[f64]| [taps.to_vec(), taps.iter().rev().copied().collect()];
        let pair = match self {
            Self::Bior2_2 => [whole(&[0, -1, 2, 6, 2, -1]), whole(&[0, 1, 2, 1, 0, 0])],
            Self::Bior3_9 => [dual(), spline()],
            Self::Rbio3_9 => [spline(), dual()],
            Self::Bior4_4 => [taps::BIOR4_4_ANALYSIS.into(), taps::BIOR4_4_SYNTHESIS.into()],
            Self::Sym4 => orthogonal(&taps::SYM4),
            Self::Sym8 => orthogonal(&taps::SYM8),
        };
        pair.map(|taps| {
            let sum: f64 = taps.iter().sum();
            taps.iter().map(|tap| tap / sum).collect()
        })
    }

    /// The running integral of the analysis wavelet over its support, by the cascade algorithm.
    fn integral(self) -> Vec<f64> {
        let [mut low, synthesis] = self.low_passes();
        let mut shape = alternate(&synthesis);
        // Analysis convolves, so the function that the signal is compared with is the reverse.
        low.reverse();
        shape.reverse();
        for _ in 1..REFINEMENTS {
            let mut finer = vec![0.0; 2 * shape.len() + low.len() - 2];
            for (i, value) in shape.iter().enumerate() {
                finer[2 * i..].iter_mut().zip(&low).for_each(|(sum, tap)| *sum += value * tap);
            }
            shape = finer;
        }
        shape.insert(0, 0.0);
        shape.resize(((low.len() - 1) << REFINEMENTS) + 1, 0.0);
        // By convention the biorthogonal ones are drawn the other way up.
        let sign = if matches!(self, Self::Sym4 | Self::Sym8) { 1.0 } else { -1.0 };
        let add = |sum: &mut f64, value: &f64| {
            *sum += sign * value;
            Some(*sum)
        };
        shape.iter().scan(0.0, add).collect()
    }
}

/// The analysis high-pass that belongs to a synthesis low-pass.
fn alternate(taps: &[f64]) -> Vec<f64> {
    taps.iter().zip([-1.0, 1.0].iter().cycle()).map(|(tap, sign)| tap * sign).collect()
}

/// Convolves the periodic `x` with `taps` set `2^level` apart, of which `centre` has no delay.
#[multiversion(targets("x86_64+avx2"))]
fn circular(x: &[f32], taps: &[f64], level: usize, centre: usize) -> Vec<f32> {
    const BLOCK: usize = 2048;
    let mut y = vec![0.0; x.len()];
    for (start, block) in (0..).step_by(BLOCK).zip(y.chunks_mut(BLOCK)) {
        for (k, &tap) in taps.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
            let from = (start + ((centre as i64 - k as i64) << level)).rem_euclid(x.len() as i64);
            let from = from as usize;
            let (unwrapped, wrapped) = block.split_at_mut(block.len().min(x.len() - from));
            for (sums, values) in [(unwrapped, &x[from..]), (wrapped, x)] {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += tap as f32 * value);
            }
        }
    }
    y
}

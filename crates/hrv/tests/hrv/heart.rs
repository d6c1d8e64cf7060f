//! Made-up hearts.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use stillbeat_core::Beats;
use stillbeat_hrv::{Classified, NightHrv};

pub(crate) const DURATION_S: f64 = 600.0;

pub(crate) fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    move || random.sample(StandardNormal)
}

/// Beat times, each with whether it is a sinus beat.
#[derive(Clone)]
pub(crate) struct Heart(pub(crate) Vec<(f64, bool)>);

impl Heart {
    /// From the interval that follows each time.
    pub(crate) fn of(mut interval_s: impl FnMut(f64) -> f64) -> Self {
        let times_s = std::iter::successors(Some(0.5), |time_s| Some(time_s + interval_s(*time_s)));
        Self(times_s.take_while(|&time_s| time_s < DURATION_S).map(|at| (at, true)).collect())
    }

    /// Breathing sways the intervals by the share `sway`.
    pub(crate) fn sinus(bpm: f64, sway: f64, breath_s: f64) -> Self {
        let mut noise = noise(1);
        Self::of(|t| 60.0 / bpm * (1.0 + sway * (TAU * t / breath_s).sin() + 0.01 * noise()))
    }

    pub(crate) fn calm() -> Self {
        Self::sinus(64.0, 0.03, 4.1)
    }

    /// Each beat that `is_early` comes sooner by the share `early`. If it `resets` the sinus node,
    /// the beats after it do too; otherwise a compensatory pause follows.
    pub(crate) fn premature(&self, early: f64, resets: bool, is_early: fn(usize) -> bool) -> Self {
        let (mut beats, mut shift_s) = (self.0.clone(), 0.0);
        for (i, beat) in beats.iter_mut().enumerate().skip(1) {
            if is_early(i) {
                shift_s += early * (self.0[i].0 - self.0[i - 1].0);
            } else if !resets {
                shift_s = 0.0;
            }
            *beat = (beat.0 - shift_s, !is_early(i));
        }
        Self(beats)
    }

    pub(crate) fn beats(&self) -> Beats {
        Beats::from_times(&self.0.iter().map(|beat| beat.0).collect::<Vec<f64>>(), |_| true)
    }

    pub(crate) fn by_timing(&self) -> Classified {
        Classified::by_timing(&self.beats())
    }

    /// Over each three sinus beats in a row.
    pub(crate) fn rmssd_ms(&self) -> f64 {
        let sinus = self.0.windows(3).filter(|three| three.iter().all(|beat| beat.1));
        let squares: Vec<f64> = sinus.map(|b| (b[2].0 - 2.0 * b[1].0 + b[0].0).powi(2)).collect();
        1e3 * (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
    }

    /// Asserts that the night has the sinus beats' RMSSD, and the true share of the others.
    #[track_caller]
    pub(crate) fn assert_measured(&self, classified: &Classified, case: &str) {
        let found = night(classified);
        let others = self.0.iter().filter(|beat| !beat.1).count() as f64 / self.0.len() as f64;
        assert!(
            found.rmssd_ms.is_some_and(|ms| (ms / self.rmssd_ms() - 1.0).abs() < 0.12)
                && found.ectopic_pct.is_some_and(|pct| (pct - 100.0 * others).abs() < 2.0)
                && found.irregular_pct == Some(0.0),
            "{case}: {found:?} for {:.1} ms and {others:.3}",
            self.rmssd_ms()
        );
    }
}

pub(crate) fn night(classified: &Classified) -> NightHrv {
    classified.night(&(0..20).map(|epoch| 30.0 * f64::from(epoch)).collect::<Vec<f64>>())
}

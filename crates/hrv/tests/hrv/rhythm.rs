//! Irregular rhythms.

use stillbeat_hrv::{Rhythm, Withheld};

use crate::heart::{Heart, night, noise};

fn fibrillation(mean_s: f64, spread: f64) -> impl FnMut(f64) -> f64 {
    let mut noise = noise(2);
    move |time_s| mean_s * (spread * noise() + 0.1 * (time_s / 25.0).sin()).exp()
}

#[track_caller]
fn assert_irregular(heart: &Heart, case: &str) {
    let classified = heart.by_timing();
    for start_s in [0.0, 120.0, 240.0, 360.0, 480.0] {
        let window = classified.window(start_s..start_s + 120.0);
        let count =
            heart.0.iter().filter(|beat| (0.0..120.0).contains(&(beat.0 - start_s))).count();
        assert_eq!(window.rhythm, Some(Rhythm::Irregular), "{case}");
        assert!((window.heart_rate_bpm.unwrap() - count as f64 / 2.0).abs() < 1.0, "{case}");
        assert_eq!([window.rmssd_ms, window.sdnn_ms, window.pnn50_pct, window.sd1_ms], [None; 4]);
        assert_eq!(classified.band_powers(start_s..start_s + 120.0), None);
    }
    let night = night(&classified);
    assert_eq!((night.rmssd_ms, night.withheld), (None, Some(Withheld::Irregular)), "{case}");
}

#[test]
fn fibrillation_has_a_rate_from_every_beat_and_no_variability() {
    for (mean_s, spread) in [(0.45, 0.2), (0.75, 0.12), (0.75, 0.3), (1.2, 0.2)] {
        assert_irregular(&Heart::of(fibrillation(mean_s, spread)), &format!("{mean_s}, {spread}"));
    }
}

#[test]
fn flutter_with_variable_block_is_irregular() {
    let mut noise = noise(3);
    let heart = Heart::of(|_| 0.21 * (3.0 + noise()).round().clamp(2.0, 4.0) + 0.005 * noise());
    assert_irregular(&heart, "2:1 to 4:1");
}

#[test]
fn an_episode_is_placed_within_an_epoch_and_the_rest_keeps_its_variability() {
    let (mut episode, mut noise) = (fibrillation(0.6, 0.2), noise(4));
    let heart = Heart::of(|time_s| match time_s {
        210.0..390.0 => episode(time_s),
        _ => 0.9 + 0.02 * noise(),
    });
    let classified = heart.by_timing();
    for start_s in (0..20).map(|epoch| 30.0 * f64::from(epoch)) {
        let is_irregular =
            classified.window(start_s..start_s + 30.0).rhythm != Some(Rhythm::Regular);
        assert_eq!(is_irregular, (210.0..390.0).contains(&start_s), "{start_s}");
    }
    // White noise of 20 ms has an RMSSD of 20 times the root of 2.
    assert!((night(&classified).rmssd_ms.unwrap() - 28.3).abs() < 3.0);
    assert_eq!(night(&classified).irregular_pct, Some(30.0));
}

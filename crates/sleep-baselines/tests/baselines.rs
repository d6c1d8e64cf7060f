//! The baselines on nights whose stages follow from their formulas.

use stillbeat_core::{Example, Night, Resolution, Stage, Stager};
use stillbeat_sleep_baselines::{Clock, ColeKripke, Sadeh};

/// An hour with the given counts in each minute.
fn night(count: impl Fn(usize) -> f64) -> Night {
    let mut night = Night::new(0.0, 120);
    night.activity = Some((0..240).map(|i| (15.0 * i as f64, count(i / 4) / 4.0)).collect());
    night
}

/// The minutes of wake in `night`, after learning from `lesson`.
fn wake(stager: &dyn Stager, lesson: &(Night, Vec<Stage>), night: &Night) -> Vec<usize> {
    let features = stager.describe(&lesson.0).unwrap();
    let model = stager.train(&[Example::new(&features, &lesson.1)], Resolution::Two).unwrap();
    let stages = model.predict(&stager.describe(night).unwrap()).unwrap().stages;
    (0..stages.len() / 2).filter(|minute| stages[2 * minute] == Stage::Wake).collect()
}

/// Awake, with `count` a minute, for the first quarter.
fn lesson(count: f64) -> (Night, Vec<Stage>) {
    let stages = [[Stage::Wake; 30].as_slice(), &[Stage::Light; 90]].concat();
    (night(|minute| if minute < 15 { count } else { 0.0 }), stages)
}

#[test]
fn cole_kripke_spreads_one_burst_by_its_weights() {
    let mut rule = ColeKripke::default();
    rule.scale = Some(1.0);
    // 1,400 counts exceed the limit under weights of over 71.4: 74, 230, 76 and 106.
    let burst = night(|minute| if minute == 30 { 1400.0 } else { 0.0 });
    assert_eq!(wake(&rule, &lesson(0.0), &burst), [29, 30, 31, 34]);
}

#[test]
fn sadeh_counts_moderate_minutes_and_caps_large_ones() {
    let mut rule = Sadeh::default();
    rule.scale = Some(1.0);
    let at_30 = |count| wake(&rule, &lesson(0.0), &night(|_| count)).contains(&30);
    // Steady counts of 49, 50, 100 and 130 give indices of 1.7, -10.3, -2.1 and -4.3.
    assert_eq!([49.0, 50.0, 100.0, 130.0].map(at_30), [false, true, false, true]);
    // One minute at the cap gives -5.0, and the five after it -1.0.
    let burst = night(|minute| if minute == 30 { 1e5 } else { 0.0 });
    assert_eq!(wake(&rule, &lesson(0.0), &burst), [30]);
}

#[test]
fn a_fitted_scale_suits_counts_of_any_size_and_only_two_stages() {
    for rule in [&ColeKripke::default() as &dyn Stager, &Sadeh::default()] {
        for count in [2.0, 20_000.0] {
            let found = wake(rule, &lesson(count), &lesson(count).0).len();
            assert!((13..=17).contains(&found), "{}, {count}: {found}", rule.info().name);
        }
        assert!(rule.train(&[], Resolution::Three).is_err());
        assert!(rule.describe(&Night::new(0.0, 5)).is_err());
    }
}

#[test]
fn the_clock_repeats_its_lesson_whatever_the_signals() {
    let restless_later = night(|minute| if minute > 40 { 900.0 } else { 0.0 });
    assert_eq!(wake(&Clock::default(), &lesson(900.0), &restless_later), Vec::from_iter(0..15));
}

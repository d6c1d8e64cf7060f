//! Arms whose angle is known at every moment.

use stillbeat_core::{Night, Resolution, Signal, Stage, Stager};
use stillbeat_van_hees::{VanHees, sleep_period};

fn night(minutes: usize, degrees_at_min: impl Fn(f64) -> f64) -> Night {
    let axis = |part: fn(f64) -> f64| {
        let sample = |i: usize| part(degrees_at_min(i as f64 / 1200.0).to_radians()) as f32;
        Signal::new("", "g", 20.0, (0..1200 * minutes).map(sample).collect()).unwrap()
    };
    let mut night = Night::new(0.0, 2 * minutes);
    night.acceleration = Some([axis(f64::cos), axis(|_| 0.0), axis(f64::sin)]);
    night
}

#[test]
fn sleep_is_five_minutes_with_no_turn_over_five_degrees() {
    let night = night(22, |minute| match minute as usize {
        0..4 => 0.0,
        4..7 => 20.0,
        7..10 => 24.0,
        10..14 => 30.0,
        14..16 => f64::NAN,
        _ => 30.0,
    });
    let stager = VanHees::default();
    let model = stager.train(&[], Resolution::Two).unwrap();
    let stages = model.predict(&stager.describe(&night).unwrap()).unwrap().stages;
    let runs: Vec<_> = stages.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() / 2)).collect();
    use Stage::{Sleep, Unscored, Wake};
    assert_eq!(runs, [(Wake, 4), (Sleep, 6), (Wake, 4), (Unscored, 2), (Sleep, 6)]);
    assert!(stager.train(&[], Resolution::Three).is_err());
}

#[test]
fn the_window_joins_long_blocks_over_breaks_of_under_an_hour() {
    let swinging = |minute: f64| 40.0 * (4.0 * minute).sin();
    // The first block is too short, and the last too far away.
    let day = night(420, |minute| match minute as usize {
        10..30 | 60..120 | 170..240 | 310..400 => 10.0,
        _ => swinging(minute),
    });
    let window = sleep_period(&day).unwrap().unwrap();
    assert!((window.start - 3600.0).abs() < 20.0 && (window.end - 14_400.0).abs() < 20.0);
    assert_eq!(sleep_period(&night(60, swinging)).unwrap(), None);
}

//! The stager on epochs whose best staging is known.

use stillbeat_core::Stage::{Sleep, Wake};
use stillbeat_core::{Example, Features, Resolution, Stager};
use stillbeat_sleep_hmm::Hmm;

fn features(values: Vec<f32>) -> Features {
    let mut features = Features::new(values.len());
    features.push("activity", values);
    features
}

#[test]
fn neighbours_settle_a_doubtful_epoch_but_not_a_plain_one() {
    // Long bouts of wake at 3 ± 1 and of sleep at -3 ± 1.
    let stages = [[Wake; 50], [Sleep; 50]].concat().repeat(4);
    let level = |i: usize| (if stages[i] == Wake { 3.0 } else { -3.0 }) + [1.0, -1.0][i % 2];
    let night = features((0..stages.len()).map(level).collect());
    let model = Hmm::default().train(&[Example::new(&night, &stages)], Resolution::Two).unwrap();
    // Two changes cost 2 ln 50, or 7.8, and a value speaks for wake by about 5.5 times itself.
    for (value, expected) in [(1.0, Sleep), (2.0, Wake)] {
        let staged = model.predict(&features(vec![-3.0, -3.0, value, -3.0, -3.0])).unwrap();
        assert_eq!(staged.stages, [Sleep, Sleep, expected, Sleep, Sleep]);
    }
}

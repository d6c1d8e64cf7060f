//! Both networks on a night whose stages follow the heart rate.

use stillbeat_core::{Example, Night, Parameters, Resolution, Stage, StagerEntry};
use stillbeat_sleep_neural::{Cnn, Lstm};

/// Bouts of 30 epochs, of which the first is wake unless `shift` is odd.
fn night(shift: u32) -> (Night, Vec<Stage>) {
    let is_awake = |epoch: u32| (epoch / 30 + shift).is_multiple_of(2);
    let point = |i: u32| (f64::from(5 * i), if is_awake(i / 6) { 75.0 } else { 55.0 });
    let mut night = Night::new(0.0, 120);
    night.heart_rate = Some((0..720).map(point).collect());
    (night, (0..120).map(|i| if is_awake(i) { Stage::Wake } else { Stage::Sleep }).collect())
}

#[test]
fn each_learns_the_heart_rate_and_not_the_time_of_night() {
    let ((seen, stages), (unseen, truth)) = (night(0), night(1));
    for (entry, quick) in [
        (StagerEntry::of::<Cnn>(), "steps=40 learning_rate=0.01"),
        (StagerEntry::of::<Lstm>(), "steps=40 learning_rate=0.02 units=8 sequence=4"),
    ] {
        let words: Vec<String> = quick.split(' ').map(Into::into).collect();
        let stager = entry.build(&Parameters::parse(&words).unwrap()).unwrap();
        let features = stager.describe(&seen).unwrap();
        let model = stager.train(&[Example::new(&features, &stages)], Resolution::Two).unwrap();
        let staged = model.predict(&stager.describe(&unseen).unwrap()).unwrap().stages;
        let right = staged.iter().zip(&truth).filter(|(a, b)| a == b).count();
        assert!(right >= 100, "{}: {right} of 120", entry.info().name);
    }
}

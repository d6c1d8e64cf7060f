//! The stager on epochs whose best staging is known.

use stillbeat_core::{Example, Features, Resolution, Stage, Stager};
use stillbeat_sleep_bagging::Bagging;
use stillbeat_sleep_features::Random;

fn features(columns: &[Vec<f32>]) -> Features {
    let mut features = Features::new(columns[0].len());
    columns
        .iter()
        .enumerate()
        .for_each(|(i, values)| features.push(&i.to_string(), values.clone()));
    features
}

#[test]
fn it_learns_a_rule_that_no_single_feature_shows_at_any_thread_count() {
    let mut random = Random::new(1);
    let columns = [(); 2].map(|()| Vec::from_iter((0..400).map(|_| random.uniform() - 0.5)));
    let stage = |(a, b): (&f32, &f32)| if a * b > 0.0 { Stage::Wake } else { Stage::Sleep };
    let stages: Vec<Stage> = columns[0].iter().zip(&columns[1]).map(stage).collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let train = || {
            Bagging::default().train(&[Example::new(&features(&columns), &stages)], Resolution::Two)
        };
        pool.install(train).unwrap()
    });
    let corners = features(&[vec![0.3, 0.3, -0.3, -0.3], vec![0.3, -0.3, 0.3, -0.3]]);
    assert_eq!(
        one.predict(&corners).unwrap().stages,
        [Stage::Wake, Stage::Sleep, Stage::Sleep, Stage::Wake]
    );
    let border = features(&[columns[0].iter().map(|a| a / 50.0).collect(), columns[1].clone()]);
    assert_eq!(one.predict(&border).unwrap(), three.predict(&border).unwrap());
}

#[test]
fn a_rare_stage_wins_where_it_is_the_likelier_to_lie() {
    // All 40 epochs of wake lie from 3 to 4, and so do 100 of the 400 of sleep.
    let wake = (0..40_u16).map(|i| 3.0 + (f32::from(i) + 0.3) / 40.0);
    let column = wake.chain((0..400_u16).map(|i| f32::from(i) / 100.0)).collect();
    let stages = [vec![Stage::Wake; 40], vec![Stage::Sleep; 400]].concat();
    let model =
        Bagging::default().train(&[Example::new(&features(&[column]), &stages)], Resolution::Two);
    let unseen = features(&[(0..4000_u16).map(|i| f32::from(i) / 1000.0).collect()]);
    let staged = model.unwrap().predict(&unseen).unwrap().stages;
    let wake = |part: &[Stage]| part.iter().filter(|&&stage| stage == Stage::Wake).count();
    // Without balanced samples it would be two in seven.
    assert!(wake(&staged[..2900]) == 0 && wake(&staged[3000..]) > 600, "{}", wake(&staged));
}

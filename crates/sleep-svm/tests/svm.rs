//! The stager against scikit-learn, whose answers `tools/svm_reference.py` prints.

use stillbeat_core::{Example, Features, Resolution, Stage, Stager};
use stillbeat_sleep_svm::{Kernel, Svm};

/// Three stages that overlap, one of them twice as common.
fn epochs(range: std::ops::Range<u8>) -> (Features, Vec<Stage>) {
    let class = |i: u8| (i % 4).min(2);
    let mut features = Features::new(range.len());
    let first = |i| f32::from(class(i)) + (1.3 * f32::from(i)).sin();
    let second = |i| 5.0 * f32::from(class(i) % 2) + 4.0 * (0.7 * f32::from(i)).cos();
    features.push("first", range.clone().map(first).collect());
    features.push("second", range.clone().map(second).collect());
    (features, range.map(|i| Resolution::Three.stages()[usize::from(class(i))]).collect())
}

#[test]
fn both_kernels_give_the_stages_of_libsvm() {
    let ((features, stages), (unseen, _)) = (epochs(0..180), epochs(180..240));
    for (kernel, expected) in [
        (Kernel::Rbf, "112202210122002201120022011102220122012200221112022201220122"),
        (Kernel::Poly, "11220222012201220122?102211112220122012201221122022211220222"),
    ] {
        let mut svm = Svm::default();
        (svm.kernel, svm.c, svm.gamma) = (kernel, Some(1.0), Some(0.5));
        let model = svm.train(&[Example::new(&features, &stages)], Resolution::Three).unwrap();
        let found = model.predict(&unseen).unwrap().stages.into_iter();
        let digit = |stage| Resolution::Three.class_of(stage).unwrap().to_string();
        // "?" stands for a tied vote, which each library settles in its own way.
        let shown = found
            .zip(expected.chars())
            .map(|(stage, sign)| if sign == '?' { "?".into() } else { digit(stage) });
        assert_eq!(shown.collect::<String>(), expected, "{kernel:?}");
    }
}

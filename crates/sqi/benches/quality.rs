//! Both indices of signal quality on a simulated bed of eight hours.

use stillbeat_core::{Input, Sensor};
use stillbeat_simulate::{Setup, Simulation};
use stillbeat_sqi::{MatchedFilter, Repeatability};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = criterion::Criterion::default().sample_size(10).configure_from_args();
    let night = Simulation::new(Setup::Bed, 8.0, 1).run()?;
    let (input, r_peaks) =
        (Input::select(&night.recording, &[Sensor::Bed], &[])?, night.beats.times());
    criterion.bench_function("8h/sqi-repeatability", |bencher| {
        bencher.iter(|| Repeatability::default().windows(&input).expect("the bed is sound"))
    });
    criterion.bench_function("8h/sqi-matched", |bencher| {
        bencher.iter(|| {
            MatchedFilter::default().index(input.signals()[0], &r_peaks).expect("the bed is sound")
        })
    });
    criterion.final_summary();
    Ok(())
}

//! The rules. Every run in them also has its beats checked for form.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use stillbeat_core::{Beat, DetectError, Parameters};
use stillbeat_dsp::resample::Resampler;
use stillbeat_dsp::stats::median;

use crate::case::{Case, Fault};

type Verdict = Result<(), Fault>;
type Rule = (&'static str, fn(&Case<'_>) -> Verdict);

pub(crate) const RULES: [Rule; 8] = [
    ("it finds beats in a clear signal", clear),
    ("it refuses empty, short and absent input as too short", short),
    ("it finds no beat in a flat signal", flat),
    ("it finds nothing in or across a missing or flat stretch", gapped),
    ("it finds about as many beats at other rates", rates),
    ("it gives the same result twice, and at any thread count", repeatable),
    ("it survives absurd rates and values", absurd),
    ("it refuses an extreme parameter or works with it", parameters),
];

/// Of about 350 in the case. Without some, most other rules would be kept by doing nothing.
const FEWEST_INTERVALS: usize = 50;
const GAP_S: Range<usize> = 200..210;
/// A method may mark a point this far from the wave that it saw.
const MARGIN_S: f64 = 0.5;

fn require(holds: bool, fault: impl FnOnce() -> Fault) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

pub(crate) fn unless_it_panics(check: impl FnOnce() -> Verdict) -> Verdict {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("it panicked".into()))
}

fn clear(case: &Case<'_>) -> Verdict {
    let beats = case.beats(<[f32]>::to_vec)?;
    let count = beats.intervals().len();
    require(count > FEWEST_INTERVALS, || {
        format!(
            "it gave {count} intervals with {} beats in six minutes; set interval_s, as Beats::from_times does",
            beats.len()
        )
    })?;
    // A method may measure an interval apart from its beats, so only the usual one must agree.
    let off = |pair: &[Beat]| Some((pair[1].interval_s? - (pair[1].time_s - pair[0].time_s)).abs());
    let usual_s = median(&Vec::from_iter(beats.windows(2).filter_map(off))).unwrap_or(0.0);
    require(usual_s < 0.1, || {
        format!("interval_s is usually {usual_s:.2} s off the time since the beat before")
    })
}

fn short(case: &Case<'_>) -> Verdict {
    let refuses = |what: &str, change: &dyn Fn(&[f32]) -> Vec<f32>| {
        let result = case.run(&Parameters::default(), case.rate_hz(), change)?;
        require(matches!(result, Err(DetectError::TooShort { .. })), || {
            format!("{what} gave no DetectError::TooShort, as Input::usable_stretches would")
        })
    };
    for len in [0, 1, 50] {
        refuses(&format!("{len} samples"), &|x| x[..len].to_vec())?;
    }
    refuses("invalid samples", &|x| vec![f32::NAN; x.len()])
}

fn flat(case: &Case<'_>) -> Verdict {
    [0.0, 0.577, -3e4].into_iter().try_for_each(|level| {
        let count = case.beats(|x| vec![level; x.len()])?.len();
        require(count == 0, || format!("it found {count} at a level of {level}"))
    })
}

fn gapped(case: &Case<'_>) -> Verdict {
    let rate = case.rate_hz() as usize;
    let inside_s = GAP_S.start as f64 + MARGIN_S..GAP_S.end as f64 - MARGIN_S;
    for (what, missing) in [("missing", true), ("flat", false)] {
        let beats = case.beats(|x| {
            let mut x = x.to_vec();
            let held = if missing { f32::NAN } else { x[GAP_S.start * rate] };
            x[GAP_S.start * rate..GAP_S.end * rate].fill(held);
            x
        })?;
        let intervals = beats.intervals();
        let spans =
            intervals.iter().any(|i| i.end_s >= inside_s.start && i.start_s() <= inside_s.end);
        require(beats.iter().all(|beat| !inside_s.contains(&beat.time_s)), || {
            format!("a beat lies in a {what} stretch")
        })?;
        require(!spans, || format!("an interval spans a {what} stretch"))?;
        require(intervals.len() > FEWEST_INTERVALS, || format!("a {what} stretch silences it"))?;
    }
    Ok(())
}

fn rates(case: &Case<'_>) -> Verdict {
    let usual = case.beats(<[f32]>::to_vec)?.len();
    for factor in [0.5, 0.79, 4.0] {
        let resampler = Resampler::new(case.rate_hz(), factor * case.rate_hz());
        let resampler = resampler.expect("the factors are moderate");
        let rate_hz = resampler.rate_hz();
        match case.run(&Parameters::default(), rate_hz, |x| resampler.apply(x))? {
            // A method may say which rate it needs.
            Err(DetectError::RateTooLow { .. }) if factor < 1.0 => {}
            Err(refusal) => return Err(format!("at {rate_hz:.1} Hz it refused: {refusal}")),
            Ok(beats) => require(10 * beats.len().abs_diff(usual) <= usual, || {
                format!("{} at {rate_hz:.1} Hz, {usual} at {} Hz", beats.len(), case.rate_hz())
            })?,
        }
    }
    Ok(())
}

fn repeatable(case: &Case<'_>) -> Verdict {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|error| error.to_string())?.install(|| case.beats(<[f32]>::to_vec))
    };
    let first = on(1)?;
    require(first == on(1)?, || "two runs differ".into())?;
    require(first == on(3)?, || "one thread and three differ".into())
}

fn absurd(case: &Case<'_>) -> Verdict {
    let at =
        |factor: f64| case.run(&Parameters::default(), factor * case.rate_hz(), <[f32]>::to_vec);
    require(matches!(at(0.01)?, Err(DetectError::RateTooLow { .. })), || {
        "a hundredth of the rate gave no DetectError::RateTooLow".into()
    })?;
    require(at(1e9)?.is_err(), || "it took a rate of gigahertz".into())?;
    for scale in [1e-30, 1e37] {
        case.beats(|x| x.iter().map(|value| value * scale).collect())?;
    }
    Ok(())
}

fn parameters(case: &Case<'_>) -> Verdict {
    let minute = 60 * case.rate_hz() as usize;
    for (name, default) in case.entry.defaults().iter() {
        let is_documented = case.entry.meaning(name).is_some_and(|text| !text.is_empty());
        require(is_documented, || format!("{name} has no description"))?;
        for value in ["0", "-1", "1e-9", "1000000000000"].iter().filter(|_| default.is_number()) {
            let word = format!("{name}={value}");
            let set = Parameters::parse(std::slice::from_ref(&word)).expect("it is KEY=VALUE");
            unless_it_panics(|| case.run(&set, case.rate_hz(), |x| x[..minute].to_vec()).map(drop))
                .map_err(|fault| format!("with {word}, which `check` may refuse, {fault}"))?;
        }
    }
    Ok(())
}

//! `--from` and `--to`: a time in bed that the user knows.

use jiff::civil::Time;
use stillbeat_core::Recording;
use stillbeat_night::{BoundsError, Moment, Options};

use crate::Usage;

pub(crate) const NO_NIGHT: &str = "no time in bed was found; if there is one, give --from and --to";

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Bounds {
    /// When time in bed begins: seconds from the start, a date and time such as 2026-03-01T22:30, or 22:30 for every night
    #[arg(long, value_name = "WHEN", value_parser = moment, allow_negative_numbers = true)]
    from: Option<Moment>,
    /// When it ends, likewise
    #[arg(long, value_name = "WHEN", value_parser = moment, allow_negative_numbers = true)]
    to: Option<Moment>,
}

fn moment(text: &str) -> Result<Moment, &'static str> {
    if is_clock_without_colon(text) {
        return Err("write a time of day with a colon, as in 22:30, and seconds as a plain number");
    }
    let seconds =
        text.parse().ok().filter(|seconds: &f64| seconds.abs() < 1e12).map(Moment::Seconds);
    let daily = || {
        ["%H:%M", "%H:%M:%S"]
            .iter()
            .find_map(|format| Time::strptime(format, text).ok())
            .map(Moment::Daily)
    };
    seconds.or_else(daily).or_else(|| text.parse().ok().map(Moment::At)).ok_or(
        "it must be seconds, a time such as 22:30, or a date and time such as 2026-03-01T22:30",
    )
}

/// `0700` and `22.30` would pass for seconds.
fn is_clock_without_colon(text: &str) -> bool {
    let padded = text.len() == 4 && text.starts_with('0') && !text.contains(['.', ':']);
    let dotted = text.split_once('.').is_some_and(|(_, minutes)| minutes.len() == 2)
        && Time::strptime("%H.%M", text).is_ok_and(|time| time != Time::midnight());
    padded || dotted
}

impl Bounds {
    /// Both as they could be typed, for the record of a run.
    pub(crate) fn words(&self) -> [Option<String>; 2] {
        [self.from, self.to].map(|moment| match moment? {
            Moment::Seconds(seconds) => Some(seconds.to_string()),
            Moment::At(time) => Some(time.to_string()),
            Moment::Daily(time) => Some(time.to_string()),
            other => Some(format!("{other:?}")),
        })
    }

    /// Both in seconds, for a list that ends at `end_s`. Times of day name its first night.
    pub(crate) fn seconds(
        &self,
        about: &Recording,
        end_s: f64,
    ) -> anyhow::Result<(Option<f64>, Option<f64>)> {
        let seconds = |moment: Option<Moment>| match moment {
            Some(Moment::Seconds(seconds)) => Some(Some(seconds)),
            other => other.is_none().then_some(None),
        };
        if let Some(both) = seconds(self.from).zip(seconds(self.to)) {
            return Ok(both);
        }
        if about.time_of_day(0.0).is_none() {
            return Err(
                Usage::of("the list has no clock, so give --from and --to in seconds").into()
            );
        }
        let first =
            self.options(about, end_s).map_err(anyhow::Error::msg)?.in_bed_s.into_iter().next();
        Ok(first.map(|span| (span.start, span.end)).unzip())
    }

    /// The options that take them as the only nights of `recording`, if either was given.
    pub(crate) fn options(&self, recording: &Recording, end_s: f64) -> Result<Options, String> {
        let mut options = Options::default();
        if self.from.is_some() || self.to.is_some() {
            let spans = stillbeat_night::Bounds::new(self.from, self.to).spans(recording, end_s);
            options.finds_nights = false;
            options.in_bed_s = spans.map_err(|cause| match cause {
                BoundsError::NoClock => format!("{cause}, so give --from and --to in seconds"),
                _ => format!("{cause}; check --from and --to"),
            })?;
        }
        Ok(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_of_day_is_not_taken_for_seconds() {
        assert!(["0700", "22.30", "7.15"].iter().all(|text| moment(text).is_err()));
        assert!(
            ["0", "0.00", "0.5", "700", "3600.25", "0:30"].iter().all(|text| moment(text).is_ok())
        );
    }
}

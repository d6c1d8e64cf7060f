//! A detector: R waves are where the ECG is steepest.

use stillbeat_core::{
    BeatDetector, Beats, DetectError, DetectorInfo, Input, ParameterError, Sensor, parameters,
    require_range,
};
use stillbeat_preprocess::{LiveChannel, Polarity, Trace};

const WORKING_HZ: f64 = 125.0;
const MIN_STRETCH_S: f64 = 4.0;

parameters! {
    pub(crate) struct Slope {
        /// Length of the moving average that joins the flanks of one complex.
        average_s: f64 = 0.08,
        /// Least prominence of a peak, as a share of the usual range.
        min_prominence: f64 = 0.4,
    }
}

impl BeatDetector for Slope {
    fn info(&self) -> DetectorInfo {
        DetectorInfo::new("slope", &[Sensor::Ecg], "Peaks of the smoothed size of the slope")
    }

    fn check(&self) -> Result<(), ParameterError> {
        require_range("average_s", self.average_s, 0.0..=1.0)?;
        require_range("min_prominence", self.min_prominence, 0.0..=10.0)
    }

    fn find_beats(&self, ecg: &Input<'_>) -> Result<Beats, DetectError> {
        Ok(LiveChannel::all(ecg, MIN_STRETCH_S)?
            .iter()
            .flat_map(|lead| lead.traces(WORKING_HZ, Polarity::Up))
            .map(|lead| steepness(lead.band_pass(2, 5.0, 25.0)).averaged(self.average_s))
            .flat_map(|steep| steep.beats(&steep.prominent_peaks(self.min_prominence)))
            .collect())
    }
}

/// The size of each step, which lies half a sample later.
fn steepness(mut lead: Trace) -> Trace {
    lead.samples = lead.samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    lead.start_s = lead.time_s(0.5);
    lead
}

#[test]
fn it_conforms() {
    stillbeat_conformance::assert_conforms(&stillbeat_core::DetectorEntry::of::<Slope>());
}

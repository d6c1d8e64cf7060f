//! `epochs.csv`.

use stillbeat_core::{Recording, Stage};
use stillbeat_night::Epoch;

use crate::output::Cell;

const HEADER: &str = "start_s,clock_time,night,wear,movement,movement_mg,heart_rate_bpm,sdnn_ms,rmssd_ms,breathing_rate_per_min,quality,stage,p_wake,p_sleep,p_light,p_deep,p_rem,rest,rhythm,ectopic_pct,hrv_withheld\n";

pub(super) fn epochs(epochs: &[Epoch], recording: &Recording) -> String {
    let row = |epoch: &Epoch| {
        let chance = |stage: Stage| {
            epoch.probabilities.iter().find(|own| own.0 == stage).map(|own| f64::from(own.1))
        };
        let measures = [
            epoch.moving,
            epoch.movement_mg,
            epoch.heart_rate_bpm,
            epoch.sdnn_ms,
            epoch.rmssd_ms,
            epoch.breathing_rate,
            epoch.wear.map(|_| epoch.quality),
        ];
        let chances = [
            chance(Stage::Wake),
            chance(Stage::Wake).map(|wake| 1.0 - wake),
            chance(Stage::Light),
            chance(Stage::Deep),
            chance(Stage::Rem),
        ];
        let cells = |values: &[Option<f64>]| {
            values.iter().map(|&value| Cell(value).to_string()).collect::<Vec<String>>().join(",")
        };
        format!(
            "{},{},{},{},{},{},{},{},{},{},{}\n",
            epoch.start_s,
            recording.clock_text(epoch.start_s).unwrap_or_default(),
            epoch.night.map(|number| number.to_string()).unwrap_or_default(),
            epoch.wear.map_or("", |worn| if worn { "1" } else { "0" }),
            cells(&measures),
            epoch.stage.unwrap_or(Stage::Unscored),
            cells(&chances),
            epoch.rest.map(|number| number.to_string()).unwrap_or_default(),
            epoch.rhythm.map(|rhythm| rhythm.to_string()).unwrap_or_default(),
            Cell(epoch.ectopic_pct),
            epoch.hrv_withheld.map_or("", |why| why.name()),
        )
    };
    String::from(HEADER) + &epochs.iter().map(row).collect::<String>()
}

//! `cargo xtask new-detector`.

mod names;
mod register;

use std::ffi::OsString;
use std::path::Path;
use std::process::Stdio;

use crate::change::{self, Change};
use crate::tool::{self, Failure};

pub(crate) const USAGE: &str = "\
Usage: cargo xtask new-detector NAME [--sensor SENSOR]...

Make crates/NAME with a small working detector, its tests and its page, and add it to the list of
detectors. The next `cargo xtask reproduce` ranks it.

  NAME             Lower-case letters, digits, '-' and '_'
  --sensor SENSOR  wrist, bed or ecg; may be repeated [default: wrist and bed]

Example:
  cargo xtask new-detector smith2027 --sensor bed";

/// Each sensor's word, its variant, the channels that it needs, and its study.
type Sensor = (&'static str, &'static str, &'static str, &'static str);
const SENSORS: [Sensor; 3] =
    [("wrist", "Wrist", "3", "pulse"), ("bed", "Bed", "1", "bcg"), ("ecg", "Ecg", "1", "ecg")];

/// Where each template goes.
const TEMPLATES: [(&str, &str); 4] = [
    ("crates/@name@/Cargo.toml", include_str!("../../templates/Cargo.toml.in")),
    ("crates/@name@/src/lib.rs", include_str!("../../templates/lib.rs.in")),
    ("crates/@name@/tests/@crate@.rs", include_str!("../../templates/tests.rs.in")),
    ("docs/methods/@name@.md", include_str!("../../templates/page.md.in")),
];

pub(crate) fn run(root: &Path, arguments: &[OsString]) -> Result<(), Failure> {
    let (name, sensors) = parse(arguments).map_err(|mistake| Failure::usage(mistake, USAGE))?;
    create(root, &name, &sensors)?;
    // Neither is needed for the crate to work: the next build mends the lock file as well.
    let package = format!("stillbeat-{name}");
    let quietly = |command: &str, flags: &[&str]| {
        tool::run(tool::cargo(root, command).args(flags).stderr(Stdio::null())).is_ok()
    };
    if !quietly("fmt", &["--package", &package, "--package", "stillbeat-detectors"]) {
        eprintln!("note: the new files are not formatted; run `cargo fmt`");
    }
    quietly("update", &["--workspace", "--offline"]);
    let studies: Vec<&str> = sensors.iter().map(|sensor| sensor.3).collect();
    tool::say(&format!(
        "Made crates/{name} and docs/methods/{name}.md, and registered the detector.\n\n\
         Write your method in crates/{name}/src/lib.rs, then:\n  \
         cargo test -p {package}\n  cargo xtask reproduce {}",
        studies.join(" ")
    ))
}

fn parse(arguments: &[OsString]) -> Result<(String, Vec<Sensor>), String> {
    let (mut name, mut wanted) = (None, Vec::new());
    let mut words = arguments.iter().map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = words.next() {
        if word == "--sensor" {
            wanted.push(words.next().unwrap_or_default());
        } else if let Some(sensor) = word.strip_prefix("--sensor=") {
            wanted.push(sensor.into());
        } else if word.starts_with('-') || name.replace(word.clone()).is_some() {
            return Err(format!("'{word}' was not expected"));
        }
    }
    if let Some(word) = wanted.iter().find(|word| SENSORS.iter().all(|sensor| sensor.0 != *word)) {
        return Err(format!("there is no sensor '{word}'; the sensors are: wrist, bed, ecg"));
    }
    let name = name.ok_or("the detector needs a NAME")?;
    names::check_spelling(&name)?;
    let is_wanted = |sensor: &Sensor| {
        wanted.iter().any(|word| word == sensor.0) || (wanted.is_empty() && sensor.0 != "ecg")
    };
    Ok((name, SENSORS.into_iter().filter(is_wanted).collect()))
}

fn create(root: &Path, name: &str, sensors: &[Sensor]) -> Result<(), Failure> {
    names::check_free(root, name)?;
    let type_name = names::type_name(name, &TEMPLATES.map(|template| template.1).concat());
    let list = |word: fn(&Sensor) -> String| Vec::from_iter(sensors.iter().map(word)).join(", ");
    let values = [
        ("@name@", name.into()),
        ("@crate@", name.replace('-', "_")),
        ("@Type@", type_name),
        ("@sensors@", list(|sensor| format!("Sensor::{}", sensor.1))),
        ("@sensor words@", list(|sensor| sensor.0.into())),
        ("@Sensor@", sensors[0].1.into()),
        ("@channels@", sensors[0].2.into()),
    ];
    let fill = |text: &str| {
        values.iter().fold(text.into(), |text: String, (key, value)| text.replace(key, value))
    };

    let mut changes: Vec<Change> = TEMPLATES
        .iter()
        .map(|(path, text)| Change::new(root.join(fill(path)), fill(text)))
        .collect();
    let version = env!("CARGO_PKG_VERSION");
    let declared = fill(&format!(
        "stillbeat-@name@ = {{ path = \"crates/@name@\", version = \"{version}\" }}"
    ));
    changes.extend([
        register::dependency(root.join("Cargo.toml"), "[workspace.dependencies]", &declared)?,
        register::dependency(
            root.join("crates/detectors/Cargo.toml"),
            "[dependencies]",
            &fill("stillbeat-@name@.workspace = true"),
        )?,
        register::entry(
            root.join("crates/detectors/src/lib.rs"),
            &fill("        DetectorEntry::of::<stillbeat_@crate@::@Type@>(),"),
        )?,
    ]);
    change::apply_all(&changes)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const EDITED: [&str; 3] =
        ["Cargo.toml", "crates/detectors/Cargo.toml", "crates/detectors/src/lib.rs"];

    /// The files of the real checkout that the task reads, with these line ends.
    fn checkout(line_end: &str) -> tempfile::TempDir {
        let (folder, real) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
        for name in EDITED.iter().chain(&["crates/bcg-lee/src/lib.rs", "harness/studies/bcg.toml"])
        {
            let text = fs::read_to_string(real.join("..").join(name)).unwrap();
            fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            fs::write(folder.path().join(name), text.replace("\r\n", "\n").replace('\n', line_end))
                .unwrap();
        }
        folder
    }

    fn edited(root: &Path) -> [String; 3] {
        EDITED.map(|name| fs::read_to_string(root.join(name)).unwrap())
    }

    #[test]
    fn each_list_gains_one_line_and_keeps_the_rest() {
        for line_end in ["\n", "\r\n"] {
            let folder = checkout(line_end);
            let before = edited(folder.path());
            create(folder.path(), "a-test", &SENSORS[1..]).unwrap();
            for (before, after) in before.iter().zip(edited(folder.path())) {
                let (new, old): (Vec<&str>, Vec<&str>) = after
                    .split_inclusive('\n')
                    .partition(|line| line.replace('_', "-").contains("stillbeat-a-test"));
                assert!(new.len() == 1 && new[0].ends_with(line_end) && old.concat() == *before);
            }
            let code = fs::read_to_string(folder.path().join("crates/a-test/src/lib.rs")).unwrap();
            assert!(
                code.contains("\"a-test\", &[Sensor::Bed, Sensor::Ecg]") && !code.contains('@')
            );
        }
    }

    #[test]
    fn a_name_that_is_taken_changes_nothing() {
        let folder = checkout("\n");
        let before = edited(folder.path());
        for name in ["lee", "bcg_lee", "lee-1000hz", "harness", "datasets", "detectors"] {
            let refusal = create(folder.path(), name, &SENSORS).unwrap_err().message;
            assert!(refusal.contains("choose another name"), "{refusal}");
        }
        assert_eq!(edited(folder.path()), before);
    }

    #[test]
    fn a_failure_on_the_way_takes_back_what_was_written() {
        let folder = checkout("\n");
        let before = edited(folder.path());
        fs::write(folder.path().join("docs"), "not a folder").unwrap();
        assert!(create(folder.path(), "a-test", &SENSORS).is_err());
        assert!(edited(folder.path()) == before && !folder.path().join("crates/a-test").exists());
    }

    #[test]
    fn mistakes_in_the_command_are_refused() {
        let parsed = |line: &str| parse(&Vec::from_iter(line.split_whitespace().map(Into::into)));
        assert_eq!(parsed("x").unwrap().1, SENSORS[..2]);
        assert_eq!(parsed("--sensor=ecg x --sensor ecg").unwrap().1, SENSORS[2..]);
        for line in ["", "x y", "x --sensor", "x --sensor ppg", "../x", "X", "2x", "x-", "a--b"] {
            assert!(parsed(line).is_err(), "{line}");
        }
    }
}

//! Which names a new detector may have.

use std::fs;
use std::path::{Path, PathBuf};

use crate::tool::Failure;

const LONGEST: usize = 40;
/// Names that a struct would hide although no file imports them.
const PRELUDE: [&str; 18] = [
    "Box", "Clone", "Copy", "Debug", "Default", "Drop", "Err", "From", "Into", "Iterator", "None",
    "Option", "Result", "Self", "Send", "String", "Sync", "Vec",
];

pub(super) fn check_spelling(name: &str) -> Result<(), String> {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
    };
    let starts_well = name.starts_with(|c: char| c.is_ascii_lowercase());
    if starts_well && name.len() <= LONGEST && name.split(['-', '_']).all(is_word) {
        return Ok(());
    }
    Err(format!(
        "'{name}' cannot name a crate; begin with a lower-case letter, and use at most {LONGEST} \
         of those, digits, and single '-' or '_' between them"
    ))
}

/// Refuses the name of a crate, a method, a method's page or a row of a bundled study.
pub(super) fn check_free(root: &Path, name: &str) -> Result<(), Failure> {
    // Cargo takes '-' and '_' for the same.
    let plain = |text: &str| text.replace('_', "-");
    let mut taken = files_in(&root.join("crates"));
    taken.extend(files_in(&root.join("docs/methods")));
    taken.extend(["datasets", "harness", "examples/own-methods"].map(|folder| root.join(folder)));
    let is_named = |path: &PathBuf| {
        plain(&path.file_stem().unwrap_or_default().to_string_lossy()) == plain(name)
    };

    let sources = files_in(&root.join("crates")).into_iter().map(|folder| folder.join("src"));
    let folders = sources.chain([root.join("harness/studies")]);
    let uses = [format!("Info::new(\"{name}\""), format!("label=\"{name}\"")];
    let has_name = |path: &PathBuf| {
        let text: String =
            fs::read_to_string(path).unwrap_or_default().split_whitespace().collect();
        uses.iter().any(|words| text.contains(words))
    };
    let holder = taken.into_iter().find(is_named);
    match holder.or_else(|| folders.flat_map(|folder| files_in(&folder)).find(has_name)) {
        Some(path) => Err(Failure::new(format!(
            "'{name}' is taken by {}; choose another name",
            path.strip_prefix(root).unwrap_or(&path).display()
        ))),
        None => Ok(()),
    }
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|item| item.path()).collect()
}

/// The name in camel case, lengthened if `code` needs that word for something else.
pub(super) fn type_name(name: &str, code: &str) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    let camel: String = name.split(['-', '_']).map(capital).collect();
    let mut words = code.split(|c: char| !c.is_alphanumeric()).chain(PRELUDE);
    if words.any(|word| word == camel) { camel + "Method" } else { camel }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_type_does_not_hide_another() {
        let names =
            ["my-2nd_try", "beats", "self"].map(|name| super::type_name(name, "a::{Beats}"));
        assert_eq!(names, ["My2ndTry", "BeatsMethod", "SelfMethod"]);
    }
}

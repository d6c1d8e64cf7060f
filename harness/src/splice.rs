//! Copies stored tables into Markdown pages, so that no figure is typed by hand.
//!
//! A line `<!-- results: STUDY/DATASET/TABLE COLUMN... -->` begins a table and `<!-- end -->` ends
//! it. A word `COLUMN=A|B` in place of a column keeps only the rows with one of those values,
//! and `COLUMN!=A|B` only the others.

use std::path::{Path, PathBuf};

use stillbeat_report::markdown_table;

use crate::HarnessError;
use crate::table::read_csv;

const OPEN: &str = "<!-- results: ";
const CLOSE: &str = "<!-- end -->";

/// The README and the pages under `docs/` of a checkout whose tables differ from `results/`, each
/// with the text that it should have.
pub fn stale_pages(root: &Path) -> Result<Vec<(PathBuf, String)>, HarnessError> {
    let listed = ["docs", "docs/methods"]
        .iter()
        .flat_map(|folder| root.join(folder).read_dir())
        .flatten()
        .flatten()
        .map(|item| item.path());
    let mut stale = Vec::new();
    for path in listed
        .chain([root.join("README.md")])
        .filter(|path| path.is_file() && path.extension().is_some_and(|ending| ending == "md"))
    {
        let page = std::fs::read_to_string(&path)
            .map_err(|error| HarnessError::at(&path, error))?
            .replace("\r\n", "\n");
        let fresh =
            splice(&page, &root.join("results")).map_err(|fault| HarnessError::at(&path, fault))?;
        stale.extend((fresh != page).then_some((path, fresh)));
    }
    Ok(stale)
}

fn splice(page: &str, results: &Path) -> Result<String, String> {
    let (mut fresh, mut lines) = (String::new(), page.split_inclusive('\n'));
    while let Some(line) = lines.next() {
        fresh += line;
        if let Some(request) =
            line.strip_prefix(OPEN).and_then(|rest| rest.trim_end().strip_suffix("-->"))
        {
            let close = lines
                .find(|line| line.trim_end() == CLOSE)
                .ok_or_else(|| format!("no {CLOSE} follows {}", line.trim_end()))?;
            fresh += &format!(
                "\n{}\n{close}",
                table(request, results).map_err(|fault| format!("{request}: {fault}"))?
            );
        }
    }
    Ok(fresh)
}

fn table(request: &str, results: &Path) -> Result<String, Box<dyn std::error::Error>> {
    let mut words = request.split_whitespace();
    let stored = read_csv(std::fs::read(
        results.join(format!("{}.csv", words.next().unwrap_or_default())),
    )?)?;
    let (header, mut rows, mut shown) = (stored.header(), stored.rows(), Vec::new());
    let index = |name: &str| {
        header
            .iter()
            .position(|own| own == name)
            .ok_or_else(|| format!("there is no column '{name}'"))
    };
    let origin = [index("dataset")?, index("kind")?, index("people")?]
        .map(|column| rows.first().map(|row| row[column].clone()).unwrap_or_default());
    for word in words {
        match word.split_once('=') {
            Some((name, values)) => {
                let (column, keep) = (index(name.trim_end_matches('!'))?, !name.ends_with('!'));
                rows.retain(|row| values.split('|').any(|value| value == row[column]) == keep);
            }
            None => shown.push(index(word)?),
        }
    }
    let pick = |row: &Vec<String>| {
        shown.iter().map(|&column| row[column].clone()).collect::<Vec<String>>()
    };
    let [dataset, kind, people] = origin;
    let noun = if people == "1" { "person" } else { "people" };
    Ok(format!(
        "*{dataset}: {kind}, {people} {noun}*\n\n{}",
        markdown_table(&pick(&header), &rows.iter().map(pick).collect::<Vec<_>>())
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_replaced_and_the_rest_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(
            folder.path().join("t.csv"),
            "m,v,dataset,kind,people\na,1.50,lab,real,1\nb,2,lab,real,1\n",
        )
        .unwrap();
        let page = "Top\n<!-- results: t v m=a -->\nold\n<!-- end -->\nBottom\n";
        let fresh = "Top\n<!-- results: t v m=a -->\n\n*lab: real, 1 person*\n\n|    v |\n| ---: |\n| 1.50 |\n\n<!-- end -->\nBottom\n";
        assert_eq!(splice(page, folder.path()).unwrap(), fresh);
        let others = splice(&page.replace("m=a", "m!=a"), folder.path()).unwrap();
        assert!(others.contains(" 2 |") && !others.contains("1.50"));
        assert!(splice(&page.replace(" v ", " w "), folder.path()).unwrap_err().contains("'w'"));
    }

    #[test]
    fn the_docs_show_the_stored_results() {
        let stale = stale_pages(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).unwrap();
        let names: Vec<_> = stale.iter().map(|page| &page.0).collect();
        assert!(
            names.is_empty(),
            "run `cargo xtask reproduce ecg` to mend the tables of {names:?}"
        );
    }
}

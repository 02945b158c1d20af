//! What docs/architecture.md says of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::ROOT;

/// The code under `path`, without its tests and comments.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    }
    if path.is_dir() {
        return fs::read_dir(path)
            .unwrap()
            .map(|entry| code(&entry.unwrap().path()))
            .collect();
    }
    let source = fs::read_to_string(path).unwrap();
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = product
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    lines.flat_map(|line| [line, "\n"]).collect()
}

fn modules() -> BTreeMap<String, String> {
    let paths = fs::read_dir(format!("{ROOT}/src"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let named = paths.map(|path| {
        (
            path.file_stem().unwrap().to_str().unwrap().to_owned(),
            code(&path),
        )
    });
    named
        .filter(|(name, _)| name != "lib" && name != "bin")
        .collect()
}

#[test]
fn the_table_lists_what_each_module_uses_and_each_uses_only_those_above_it() {
    let page = fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"))
        .skip(2);
    let mut listed: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for row in rows.take_while(|line| line.starts_with('|')) {
        let columns: Vec<&str> = row.split('|').map(str::trim).collect();
        let uses = columns[3].split(", ").filter(|name| !name.is_empty());
        let uses: BTreeSet<String> = uses.map(String::from).collect();
        assert!(uses.iter().all(|name| listed.contains_key(name)), "{row}");
        listed.insert(columns[1].trim_matches(['`', '/']).replace(".rs", ""), uses);
    }
    let imports = |(name, code): (String, String)| {
        let paths = code.split("crate::").skip(1);
        let first = paths.map(|path| path.split(|c: char| !c.is_alphanumeric()).next().unwrap());
        let uses = first
            .filter(|used| *used != name)
            .map(String::from)
            .collect();
        (name, uses)
    };
    assert_eq!(listed, modules().into_iter().map(imports).collect());
}

#[test]
fn only_the_drivers_and_the_simulators_name_a_chip() {
    for (name, code) in modules() {
        let code = code.to_lowercase();
        let named = ["ml92", "msm92", "nju34", "pt63", "8-md-", "16-sd-"]
            .iter()
            .find(|chip| code.contains(*chip));
        assert_eq!(
            named.is_some(),
            name == "chip" || name == "sim",
            "{named:?} in {name}"
        );
    }
}

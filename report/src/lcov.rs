//! Coverage as an LCOV tracefile, in the format of `geninfo(1)`.

use std::collections::BTreeMap;

use crate::text;

/// What was counted in one source, each with its line.
#[derive(Default)]
pub struct File<'a> {
    pub routines: Vec<(usize, &'a str, u64)>,
    pub statements: Vec<(usize, u64)>,
    pub branches: Vec<(usize, u64)>,
}

pub fn write(files: &BTreeMap<&str, File>) -> String {
    files.iter().flat_map(|(path, file)| records(path, file)).map(|line| line + "\n").collect()
}

fn records(path: &str, File { routines, statements, branches }: &File) -> Vec<String> {
    let mut records = vec!["TN:".to_owned(), format!("SF:{}", text::printable(path))];
    let spelled = |name: &str| text::printable(name).replace(',', "_");
    records.extend(routines.iter().map(|(line, name, _)| format!("FN:{line},{}", spelled(name))));
    records
        .extend(routines.iter().map(|(_, name, count)| format!("FNDA:{count},{}", spelled(name))));
    records.extend(totals("FN", routines.iter().map(|(.., count)| *count)));
    let mut ways: BTreeMap<usize, Vec<u64>> = BTreeMap::new();
    branches.iter().for_each(|(line, count)| ways.entry(*line).or_default().push(*count));
    for (line, counts) in &ways {
        records.extend(
            counts.iter().enumerate().map(|(way, count)| format!("BRDA:{line},0,{way},{count}")),
        );
    }
    records.extend(totals("BR", branches.iter().map(|(_, count)| *count)));
    // Readers refuse a branch on a line that has no count, such as that of a label of `CASE`.
    let mut lines = BTreeMap::new();
    for &(line, count) in statements.iter().chain(branches) {
        lines.entry(line).and_modify(|most| *most = count.max(*most)).or_insert(count);
    }
    records.extend(lines.iter().map(|(line, count)| format!("DA:{line},{count}")));
    records.extend(totals("L", lines.values().copied()));
    records.push("end_of_record".to_owned());
    records
}

/// How many were found, and how many were hit.
fn totals(kind: &str, counts: impl Iterator<Item = u64> + Clone) -> [String; 2] {
    let hit = counts.clone().filter(|count| *count > 0).count();
    [format!("{kind}F:{}", counts.count()), format!("{kind}H:{hit}")]
}

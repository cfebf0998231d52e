//! The kit's `README.md`: its stages, each with its functions and its graded cases.

use std::fmt::Write;

use anyhow::Result;

use crate::{Assignment, Case, Function, Workspace};

/// The `functions` are those of the assignment's tasks, in their order.
pub fn write(
    assignment: &Assignment,
    kit: &Workspace,
    functions: &[Function],
    cases: &[Case],
) -> Result<String> {
    let (mut stages, mut functions) = (String::new(), functions.iter());
    for (stage, number) in assignment.stages.iter().zip(1..) {
        let cases = Vec::from_iter(cases.iter().filter(|case| stage.cases.contains(&case.number)));
        let points: u32 = cases.iter().map(|case| case.points).sum();
        let noun = if points == 1 { "point" } else { "points" };
        writeln!(stages, "## Stage {number}: {} ({points} {noun})\n", stage.title)?;
        writeln!(stages, "| Write | In |\n| --- | --- |")?;
        for Function { name, file, .. } in functions.by_ref().take(stage.tasks.len()) {
            writeln!(stages, "| `{name}` | [{0}]({0}) |", file.display())?;
        }
        writeln!(stages, "\n| Case | Points | Title |\n| ---: | ---: | --- |")?;
        for Case { number, points, title } in &cases {
            writeln!(stages, "| {number:02} | {points} | {title} |")?;
        }
        let filters: String = cases.iter().copied().map(filter).collect();
        writeln!(stages, "\n```sh\ncargo test --{filters}\n```\n")?;
    }
    let total: u32 = cases.iter().map(|case| case.points).sum();
    let parts = [
        ("@TITLE@", &*assignment.title),
        ("@INTRODUCTION@", assignment.introduction.trim()),
        ("@RUST@", env!("CARGO_PKG_RUST_VERSION")),
        ("@POINTS@", &total.to_string()),
        ("@STAGES@", stages.trim()),
    ];
    let handout = kit.template("README.md")?;
    Ok(parts.into_iter().fold(handout, |handout, (mark, part)| handout.replace(mark, part)))
}

/// The number alone would also select the inputs of other cases, which rstest numbers alike.
fn filter(Case { number, title, .. }: &Case) -> String {
    format!(" case_{number:02}_{}", title.split(' ').next().unwrap_or_default())
}

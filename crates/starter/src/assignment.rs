//! What students write of a layer, and the kit in which that is missing.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::workspace::read;
use crate::{Case, Function, Workspace, handout};

/// The width of the engine's own code.
const LINE_LEN: usize = 100;

/// A file of `assignments/`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Assignment {
    #[serde(skip)]
    layer: String,
    /// The handout's heading.
    pub title: String,
    /// Its opening paragraphs.
    pub introduction: String,
    /// The work, in order.
    #[serde(rename = "stage")]
    pub stages: Vec<Stage>,
}

/// Some functions, and the cases that pass once they and those of the earlier stages are written.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    /// Its heading.
    pub title: String,
    /// The numbers of the cases.
    pub cases: Vec<u32>,
    /// The functions.
    #[serde(rename = "task")]
    pub tasks: Vec<Task>,
}

/// One function to write.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Task {
    /// Its [name](Function::name).
    pub function: String,
    /// The comment that stands in place of its body.
    pub asks: String,
}

impl Assignment {
    /// The layers that have one.
    pub const LAYERS: [&str; 4] = ["pf", "bufmgr", "rbf", "ix"];

    /// Reads a layer's assignment.
    pub fn of(layer: &str) -> Result<Assignment> {
        let layers = Self::LAYERS.join(", ");
        ensure!(Self::LAYERS.contains(&layer), "there is no kit for {layer:?}, only for {layers}");
        let path = format!("crates/starter/assignments/{layer}.toml");
        let assignment = toml_edit::de::from_str(&read(&path)?).context(path)?;
        Ok(Assignment { layer: layer.into(), ..assignment })
    }

    /// The tasks of all stages.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.stages.iter().flat_map(|stage| &stage.tasks)
    }

    /// The workspace to hand out. It is an error if the source no longer suits the assignment.
    pub fn kit(&self) -> Result<Workspace> {
        let mut kit = Workspace::solution(&self.layer)?;
        let functions = kit.find(self.tasks().map(|task| &*task.function))?;
        let cases = kit.cases()?;
        self.check_cases(&cases)?;
        self.check_names(&kit)?;

        let stubs = self
            .stages
            .iter()
            .zip(1..)
            .flat_map(|(stage, number)| stage.tasks.iter().map(move |task| (task, number)));
        let stubs = functions.iter().zip(stubs);
        kit.replace(
            stubs.map(|(function, (task, stage))| (function.clone(), task.stub(function, stage))),
        );
        check_secrecy(&kit, &functions)?;

        let files = BTreeSet::from_iter(functions.iter().map(|it| it.file.display().to_string()));
        let script = kit
            .template("run_autograder")?
            .replace("@FILES@", &Vec::from_iter(files).join("\n    "));
        kit.files.insert("run_autograder".into(), script);
        kit.files.insert("README.md".into(), handout::write(self, &kit, &functions, &cases)?);
        Ok(kit)
    }

    fn check_cases(&self, cases: &[Case]) -> Result<()> {
        let mut staged = Vec::from_iter(self.stages.iter().flat_map(|stage| stage.cases.clone()));
        staged.sort_unstable();
        let (layer, graded) = (&self.layer, Vec::from_iter(cases.iter().map(|case| case.number)));
        ensure!(
            staged == graded,
            "the stages of {layer}.toml have the cases {staged:?}, not {graded:?}"
        );
        Ok(())
    }

    /// Fails if the prose quotes a name or a file that the workspace does not have.
    fn check_names(&self, solution: &Workspace) -> Result<()> {
        let paths = solution.files.keys().filter_map(|path| path.to_str());
        let known: HashSet<_> =
            solution.files.values().map(String::as_str).chain(paths).flat_map(words).collect();
        let prose = self.tasks().map(|task| &task.asks).chain([&self.introduction]);
        for word in prose.flat_map(|text| text.split('`').skip(1).step_by(2)).flat_map(words) {
            ensure!(known.contains(word), "{}.toml speaks of `{word}`, which is gone", self.layer);
        }
        Ok(())
    }
}

impl Task {
    fn stub(&self, function: &Function, stage: usize) -> String {
        let (outer, name) = (" ".repeat(function.indent), &self.function);
        let (indent, asks) = (format!("{outer}    // "), format!("Stage {stage}. {}", self.asks));
        let style =
            textwrap::Options::new(LINE_LEN).initial_indent(&indent).subsequent_indent(&indent);
        let comment = textwrap::fill(&asks.trim().replace('\n', " "), style);
        format!("{{\n{comment}\n{outer}    todo!(\"{name}, in stage {stage}\")\n{outer}}}")
    }
}

/// Fails if another function, an example or a page of the kit has a body that was taken out.
fn check_secrecy(kit: &Workspace, removed: &[Function]) -> Result<()> {
    let squeezed = |text: &str| text.replace(char::is_whitespace, "");
    for (path, text) in &kit.files {
        let text = squeezed(text);
        for Function { name, body, .. } in removed {
            let statements = squeezed(&body[1..body.len() - 1]);
            ensure!(!text.contains(&statements), "{} gives `{name}` away", path.display());
        }
    }
    Ok(())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

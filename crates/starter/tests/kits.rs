//! Builds each kit and marks it: as handed out, after each stage, and with each of the faults in `wrong/`.
//!
//! A build costs far more than a run. So the bodies go back behind switches, and the variable `VARIANT`
//! chooses among the stages and the faults when the cases run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;
use starter::{Assignment, Workspace};
use walkdir::WalkDir;

/// A layer with a deliberate fault.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wrong {
    name: String,
    /// The cases that it must fail. It must pass all the others.
    loses: BTreeSet<u32>,
    /// For some functions, the statements that run before their bodies.
    starts: BTreeMap<String, String>,
    case_seconds: Option<u32>,
}

fn wrong_layers(layer: &str) -> Result<Vec<Wrong>> {
    let text = fs::read_to_string(format!("wrong/{layer}.toml"))?;
    let mut file: BTreeMap<String, Vec<Wrong>> = toml_edit::de::from_str(&text)?;
    file.remove("wrong").context("no layer is wrong")
}

/// Makes functions run some statements first, in the variants that are named with each.
fn add_switches(workspace: &mut Workspace, switches: &[(&str, Vec<String>, &str)]) -> Result<()> {
    let names = BTreeSet::from_iter(switches.iter().map(|&(name, ..)| name));
    let bodies = workspace.find(names)?.into_iter().map(|function| {
        let own = switches.iter().filter(|&&(name, ..)| name == function.name);
        let starts = String::from_iter(own.map(|(_, variants, statements)| {
            format!(
                "{{ static ON: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| \
                 std::env::var(\"VARIANT\").is_ok_and(|it| {variants:?}.contains(&&*it))); \
                 if *ON {{ {statements} }} }}"
            )
        }));
        let body = format!("{{ {starts}{}", &function.body[1..]);
        (function, body)
    });
    workspace.replace(bodies);
    Ok(())
}

/// Gradescope's folders. All layers take turns in them, so that each crate is built only as often as it changes.
struct Autograder {
    root: PathBuf,
    /// What did not get the marks that it should.
    surprises: Vec<String>,
}

impl Autograder {
    fn install(&self, workspace: &Workspace) -> Result<()> {
        let source = self.root.join("source");
        fs::create_dir_all(&source)?;
        for entry in WalkDir::new(&source).min_depth(1).contents_first(true) {
            let entry = entry?;
            let path = entry.path().strip_prefix(&source)?;
            if !workspace.files.keys().any(|file| file.starts_with(path)) {
                fs::remove_file(entry.path()).or_else(|_| fs::remove_dir(entry.path()))?;
            }
        }
        workspace.write(&source)
    }

    fn command(&self, script: &str) -> Result<Command> {
        let mut command = Command::new(self.root.join("source").join(script));
        command.current_dir(&self.root).env("AUTOGRADER", &self.root);
        command.env("CARGO_TARGET_DIR", self.root.join("target"));
        if fs::metadata(&self.root)?.uid() != 0 {
            command.env("CASE_USER", "");
        }
        Ok(command)
    }

    /// Hands these files in, and returns Gradescope's results.
    fn submit(&self, files: &[(PathBuf, &str)]) -> Result<Value> {
        for folder in ["submission", "results"].map(|name| self.root.join(name)) {
            let _ = fs::remove_dir_all(&folder);
            fs::create_dir(folder)?;
        }
        for (path, text) in files {
            let path = self.root.join("submission").join(path);
            fs::create_dir_all(path.parent().unwrap())?;
            fs::write(path, text)?;
        }
        let output = self.command("run_autograder")?.output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(serde_json::from_slice(&fs::read(self.root.join("results/results.json"))?)?)
    }

    fn mark(&self, variant: &str, case_seconds: Option<u32>) -> Result<Value> {
        let mut command = self.command("tests/test.sh")?;
        command.arg("--json").env("VARIANT", variant);
        let output =
            command.envs(case_seconds.map(|it| ("CASE_SECONDS", it.to_string()))).output()?;
        serde_json::from_slice(&output.stdout).context(String::from_utf8(output.stderr)?)
    }

    /// Notes a surprise unless just these cases have failed.
    fn expect(&mut self, what: &str, results: &Value, expected: &BTreeSet<u32>) -> Result<()> {
        let (mut lost, mut reasons) = (BTreeSet::new(), String::new());
        for case in results["tests"].as_array().context("no case was marked")? {
            let [name, output] = ["name", "output"].map(|key| case[key].as_str().unwrap());
            ensure!(!output.contains("does not compile"), "{what}: {output}");
            let number: u32 = name.split([' ', ':']).nth(1).unwrap().parse()?;
            if case["score"] != case["max_score"] {
                lost.insert(number);
                if !expected.contains(&number) {
                    reasons += &format!("\n{name}\n{output}");
                }
            }
        }
        println!("{:>4}  {what}", results["score"].to_string());
        if lost != *expected {
            self.surprises.push(format!("{what}: loses {lost:?}, not {expected:?}{reasons}"));
        }
        Ok(())
    }

    /// Marks the kit as it is handed out, then the `solution` as a submission to it, then each stage.
    fn try_kit(&mut self, assignment: &Assignment, solution: &Workspace) -> Result<()> {
        let (layer, mut kit) = (&solution.layer, assignment.kit()?);
        let mut unwritten = BTreeSet::from_iter(kit.cases()?.iter().map(|case| case.number));
        self.install(&kit)?;
        let setup = self.command("setup.sh")?.output()?;
        let log = String::from_utf8(setup.stderr)?;
        ensure!(setup.status.success() && !log.contains("warning"), "{log}");
        let refusal = self.submit(&[("notes.txt".into(), "")])?;
        ensure!(
            refusal["score"] == 0 && refusal["output"].to_string().contains("none of the files")
        );
        self.expect(&format!("{layer} as handed out"), &self.mark("", None)?, &unwritten)?;

        // The faults' other switches go straight into the grader, which takes only the tasks' files.
        let tasks = kit.find(assignment.tasks().map(|task| &*task.function))?;
        let mut submission = vec![(PathBuf::from("tests/test.sh"), "exit 3")];
        for (path, text) in solution.files.iter().filter(|(path, _)| path.starts_with("crates")) {
            if tasks.iter().any(|task| task.file == *path) {
                submission.push((Path::new("my work").join(path), text));
            } else {
                kit.files.insert(path.clone(), text.clone());
            }
        }
        self.install(&kit)?;
        self.expect(
            &format!("{layer} with its bodies"),
            &self.submit(&submission)?,
            &BTreeSet::new(),
        )?;

        for (stage, number) in assignment.stages.iter().zip(1..assignment.stages.len()) {
            unwritten.retain(|case| !stage.cases.contains(case));
            let variant = format!("after stage {number}");
            self.expect(&format!("{layer} {variant}"), &self.mark(&variant, None)?, &unwritten)?;
        }
        Ok(())
    }

    fn try_layer(&mut self, layer: &str) -> Result<()> {
        let assignment =
            Assignment::LAYERS.contains(&layer).then(|| Assignment::of(layer)).transpose()?;
        let (wrong_layers, mut switches) = (wrong_layers(layer)?, Vec::new());
        for (stage, number) in assignment.iter().flat_map(|it| &it.stages).zip(1..).skip(1) {
            let before = Vec::from_iter((1..number).map(|done| format!("after stage {done}")));
            switches.extend(
                stage.tasks.iter().map(|task| (&*task.function, before.clone(), "todo!();")),
            );
        }
        for Wrong { name, starts, .. } in &wrong_layers {
            switches.extend(
                starts.iter().map(|(function, start)| (&**function, vec![name.clone()], &**start)),
            );
        }
        let mut solution = Workspace::solution(layer)?;
        add_switches(&mut solution, &switches)?;
        match &assignment {
            Some(assignment) => self.try_kit(assignment, &solution)?,
            None => self.install(&solution)?,
        }
        for Wrong { name, loses, case_seconds, .. } in &wrong_layers {
            self.expect(&format!("{layer} that {name}"), &self.mark(name, *case_seconds)?, loses)?;
        }
        Ok(())
    }
}

/// `LAYER=ix` tries only that one.
#[test]
fn each_kit_stage_and_wrong_layer_gets_its_marks() -> Result<()> {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("autograder");
    let mut autograder = Autograder { root, surprises: Vec::new() };
    match std::env::var("LAYER") {
        Ok(layer) => autograder.try_layer(&layer)?,
        Err(_) => [&Assignment::LAYERS[..], &["rm"]]
            .concat()
            .into_iter()
            .try_for_each(|it| autograder.try_layer(it))?,
    }
    ensure!(autograder.surprises.is_empty(), "{}", autograder.surprises.join("\n\n"));
    Ok(())
}

#[test]
fn a_kit_lacks_its_bodies_and_nothing_else() -> Result<()> {
    for layer in Assignment::LAYERS {
        let (assignment, solution) = (Assignment::of(layer)?, Workspace::solution(layer)?);
        let names = || assignment.tasks().map(|task| &*task.function);
        let mut kit = assignment.kit()?;
        let stubs = kit.find(names())?;
        for stub in &stubs {
            let mut code = stub.body.lines().map(str::trim).filter(|line| !line.starts_with("//"));
            assert!(code.all(|line| line == "{" || line == "}" || line.starts_with("todo!(")));
        }
        kit.replace(stubs.into_iter().zip(solution.find(names())?.into_iter().map(|it| it.body)));
        for (path, text) in solution.files.iter().filter(|(path, _)| *path != "run_autograder") {
            assert!(kit.files[path] == *text, "{} differs", path.display());
        }
    }
    Ok(())
}

#[test]
fn a_submission_inherits_no_file_from_the_one_before() -> Result<()> {
    let (folder, mut kit) = (tempfile::tempdir()?, Assignment::of("pf")?.kit()?);
    kit.files.insert("tests/test.sh".into(), "echo {}".into());
    let autograder = Autograder { root: folder.path().into(), surprises: Vec::new() };
    autograder.install(&kit)?;
    autograder.submit(&[("file.rs".into(), "first"), ("page.rs".into(), "first")])?;
    autograder.submit(&[("file.rs".into(), "second")])?;

    let marked = |path| fs::read_to_string(folder.path().join("source").join(path));
    assert_eq!(marked("crates/pf/src/file.rs")?, "second");
    assert_eq!(marked("crates/pf/src/page.rs")?, kit.files[Path::new("crates/pf/src/page.rs")]);
    Ok(())
}

#[test]
fn a_function_that_is_gone_is_an_error() -> Result<()> {
    let mut assignment = Assignment::of("ix")?;
    assignment.stages[0].tasks[0].asks += " Call `walk_upwards`.";
    assert!(assignment.kit().unwrap_err().to_string().contains("`walk_upwards`, which is gone"));
    assignment.stages[0].tasks[0].function = "Tree::ascend".into();
    assert!(
        assignment.kit().unwrap_err().to_string().contains("0 functions called `Tree::ascend`")
    );
    Ok(())
}

#[test]
fn the_command_overwrites_nothing() -> Result<()> {
    let out = tempfile::tempdir()?;
    let run = |layer| {
        Command::new(env!("CARGO_BIN_EXE_pagewood-starter")).arg(layer).arg(out.path()).output()
    };
    assert!(String::from_utf8(run("rm")?.stderr)?.contains("only for pf, bufmgr, rbf, ix"));
    assert!(run("pf")?.status.success());
    fs::write(out.path().join("crates/pf/src/file.rs"), "mine")?;
    assert!(!run("pf")?.status.success());
    assert_eq!(fs::read_to_string(out.path().join("crates/pf/src/file.rs"))?, "mine");
    Ok(())
}

//! Runs the real binary in a folder of its own. The database is `db`, and the usual table `t`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    /// A sandbox whose table `t` was imported from `content`.
    #[track_caller]
    pub fn with(content: impl AsRef<[u8]>, flags: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.import(content, flags).ok();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// The content of each file in a folder.
    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    /// `pagewood` with the arguments in `line`, which is split as a shell would.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pagewood"));
        command.current_dir(&self.0).args(shlex::split(line).unwrap());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.command(line).output().unwrap().into()
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Outcome {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap().into()
        })
    }

    pub fn import(&self, content: impl AsRef<[u8]>, flags: &str) -> Outcome {
        self.write("t.csv", content);
        self.run(&format!("import db t.csv {flags}"))
    }

    /// What a scan of `t` prints.
    #[track_caller]
    pub fn scan(&self, flags: &str) -> String {
        self.run(&format!("scan db t {flags}")).ok().stdout
    }

    #[track_caller]
    pub fn count(&self, flags: &str) -> u64 {
        self.scan(&format!("--count {flags}")).trim_end().parse().unwrap()
    }

    #[track_caller]
    pub fn rows(&self, flags: &str) -> Value {
        serde_json::from_str(&self.scan(&format!("--format json {flags}"))).unwrap()
    }

    /// The figures of the first table.
    #[track_caller]
    pub fn stats(&self) -> Value {
        let stats = self.run("stats db --format json").ok().stdout;
        serde_json::from_str::<Value>(&stats).unwrap()["tables"][0].take()
    }

    #[track_caller]
    pub fn assert_sound(&self) {
        assert_eq!(self.run("check db").ok().stdout, "ok\n");
    }
}

/// `text` as one argument in a line.
pub fn quote(text: &str) -> String {
    shlex::try_quote(text).unwrap().into_owned()
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Outcome {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Outcome {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self
    }

    /// Asserts that standard error has all of `parts`.
    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Outcome {
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        self
    }

    /// The number that ends the output of `--explain`.
    #[track_caller]
    pub fn pages_read(&self) -> u64 {
        let last = self.stderr.lines().last().unwrap();
        last.strip_prefix("pages read: ").unwrap().parse().unwrap()
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        Outcome {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

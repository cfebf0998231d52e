//! A workspace that stands alone: one layer, the crates beneath it, and its graded cases.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use toml_edit::{Array, DocumentMut, Item, Table, value};
use walkdir::WalkDir;

/// What the name of each of our packages starts with. The rest is that of its folder.
const PREFIX: &str = "pagewood-";
const COPIED: [&str; 8] = [
    ".gitignore",
    "Cargo.lock",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "rustfmt.toml",
    "docs/format.md",
    "tests/src",
    "tests/test.sh",
];

/// The text of each file, by its path in the workspace.
#[derive(Clone, Debug)]
pub struct Workspace {
    /// The layer that is graded.
    pub layer: String,
    /// The files.
    pub files: BTreeMap<PathBuf, String>,
}

/// The text of a file of pagewood's repository.
pub(crate) fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = repository().join(path);
    fs::read_to_string(&path).with_context(|| path.display().to_string())
}

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

impl Workspace {
    /// The workspace in which `layer` is whole.
    pub fn solution(layer: &str) -> Result<Workspace> {
        let mut workspace = Workspace { layer: layer.into(), files: BTreeMap::new() };
        let mut crates = BTreeSet::new();
        workspace.add_crate(layer, &mut crates)?;
        workspace.copy(&format!("tests/{layer}"))?;
        COPIED.into_iter().try_for_each(|path| workspace.copy(path))?;
        workspace.files.insert("Cargo.toml".into(), root_manifest(&crates)?);
        workspace.files.insert("tests/Cargo.toml".into(), cases_manifest(layer, &crates)?);
        for script in ["setup.sh", "run_autograder"] {
            workspace.files.insert(script.into(), workspace.template(script)?);
        }
        Ok(workspace)
    }

    /// Writes the files that differ from those in `folder`, so that Cargo builds no more than it must.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for (path, text) in &self.files {
            let path = folder.join(path);
            if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
                continue;
            }
            let mode = if text.starts_with("#!/") { 0o755 } else { 0o644 };
            fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::write(&path, text))
                .and_then(|()| fs::set_permissions(&path, Permissions::from_mode(mode)))
                .with_context(|| path.display().to_string())?;
        }
        // This drops from the lock file what only the other crates need, and changes no version.
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["update", "--workspace", "--offline", "--quiet"]).current_dir(folder);
        ensure!(cargo.status()?.success(), "Cargo does not accept {}", folder.display());
        Ok(())
    }

    /// A file of `templates/`, with the layer's name filled in.
    pub(crate) fn template(&self, name: &str) -> Result<String> {
        Ok(read(format!("crates/starter/templates/{name}"))?.replace("@LAYER@", &self.layer))
    }

    /// Adds a crate and those that it needs. Their own tests stay behind, since some hold solutions.
    fn add_crate(&mut self, name: &str, crates: &mut BTreeSet<String>) -> Result<()> {
        if !crates.insert(name.into()) {
            return Ok(());
        }
        let path = format!("crates/{name}/Cargo.toml");
        let mut manifest: DocumentMut = read(&path)?.parse()?;
        manifest.retain(|key, _| !["test", "example", "bench"].contains(&key));
        self.files.insert(path.into(), manifest.to_string());
        self.copy(&format!("crates/{name}/src"))?;
        let needed = table(&mut manifest["dependencies"])?.iter();
        let mut ours = needed.filter_map(|(package, _)| package.strip_prefix(PREFIX));
        ours.try_for_each(|name| self.add_crate(name, crates))
    }

    /// Adds a file, or the Rust files of a folder. An editor's backups would give the solution away.
    fn copy(&mut self, path: &str) -> Result<()> {
        for entry in WalkDir::new(repository().join(path)) {
            let entry = entry?;
            let is_wanted = entry.depth() == 0 || entry.path().extension() == Some("rs".as_ref());
            if is_wanted && entry.file_type().is_file() {
                let path = entry.path().strip_prefix(repository())?;
                self.files.insert(path.into(), read(path)?);
            }
        }
        Ok(())
    }
}

fn root_manifest(crates: &BTreeSet<String>) -> Result<String> {
    let mut manifest: DocumentMut = read("Cargo.toml")?.parse()?;
    let workspace = table(&mut manifest["workspace"])?;
    workspace.insert("members", value(Array::from_iter(["crates/*", "tests"])));
    workspace.insert("default-members", value(Array::from_iter(["tests"])));
    table(&mut workspace["dependencies"])?.retain(|package, _| is_present(package, crates));
    // A function that is still to be written leaves its arguments and its helpers unused.
    for lint in ["dead_code", "unused_imports", "unused_mut", "unused_variables"] {
        workspace["lints"]["rust"][lint] = value("allow");
    }
    table(&mut manifest["profile"])?.remove("sql");
    table(&mut manifest["profile"])?.remove("playground");
    table(&mut manifest["profile"]["dev"]["package"])?.retain(|package, _| package == "*");
    Ok(manifest.to_string())
}

fn cases_manifest(layer: &str, crates: &BTreeSet<String>) -> Result<String> {
    let mut manifest: DocumentMut = read("tests/Cargo.toml")?.parse()?;
    table(&mut manifest["dependencies"])?.retain(|package, _| is_present(package, crates));
    for (feature, needs) in table(&mut manifest["features"])?.iter_mut() {
        if !crates.contains(feature.get()) {
            *needs = value(Array::from_iter((feature.get() == "default").then_some(layer)));
        }
    }
    let binaries =
        manifest["test"].as_array_of_tables_mut().context("the cases have no binaries")?;
    binaries.retain(|binary| binary["name"].as_str() == Some(layer));
    Ok(manifest.to_string())
}

fn is_present(package: &str, crates: &BTreeSet<String>) -> bool {
    package != "pagewood" && package.strip_prefix(PREFIX).is_none_or(|name| crates.contains(name))
}

fn table(item: &mut Item) -> Result<&mut Table> {
    item.as_table_mut().context("a Cargo.toml lacks a table that the kit needs")
}

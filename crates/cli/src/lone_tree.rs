//! Opens a tree that is in no database: an index file, or the JSON that a program has printed.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pagewood::bufmgr::{self, Pool, UnloggedFile};
use pagewood::ix::{self, Inspector};
use pagewood::pf::{Access, FileOptions};
use printout::{KeyType, Rules, Tree};

use crate::tree::Printed;
use crate::wording::printable;

/// The flags of a command that takes a printed tree in place of its argument `path`.
#[derive(Debug, clap::Args)]
pub struct JsonArgs {
    /// Read a tree that was printed as in the CS222 course, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with = "path")]
    from_json: Option<PathBuf>,
    /// How the printed keys are ordered [default: as numbers if they are, else as text]
    #[arg(long, value_name = "TYPE", conflicts_with = "path", value_parser = key_type())]
    key_type: Option<KeyType>,
    /// The most keys in a node of the printed tree, by which to judge its fill
    #[arg(long, value_name = "N", conflicts_with = "path", value_parser = clap::value_parser!(u16).range(2..))]
    node_keys: Option<u16>,
}

fn key_type() -> impl TypedValueParser<Value = KeyType> {
    PossibleValuesParser::new(["int", "real", "text"]).map(|name| match &*name {
        "int" => KeyType::Int,
        "real" => KeyType::Real,
        _ => KeyType::Text,
    })
}

impl JsonArgs {
    /// Reads and checks the tree, for a command that was given no `path`.
    pub fn read(&self) -> Result<Printed> {
        let path = self.from_json.as_deref().expect("clap requires a path or --from-json");
        let (title, text) = if path == "-" {
            let mut text = Vec::new();
            ("standard input".into(), io::stdin().read_to_end(&mut text).map(|_| text))
        } else {
            (path.display().to_string(), fs::read(path))
        };
        let tree = Tree::read(&text.with_context(|| title.clone())?)
            .map_err(|error| anyhow!("{title}: {}", printable(error.to_string())))?;
        let rules = Rules { key_type: self.key_type, node_keys: self.node_keys.map(usize::from) };
        Ok(Printed::new(title, tree, rules))
    }
}

/// Opens an index file for reading.
pub fn open_index(path: &Path, memory: usize) -> Result<Inspector<UnloggedFile>> {
    let file = FileOptions::new().open(path, Access::Read).map_err(|error| match error {
        bufmgr::Error::Foreign { .. } => {
            anyhow!(
                "{error}; for a tree of your own, print it as JSON and pass that to --from-json"
            )
        }
        _ => ix::Error::from(error).into(),
    })?;
    Ok(Inspector::open(Pool::new(memory).open(file))?)
}

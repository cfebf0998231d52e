//! Finding functions in a workspace by their names, wherever they have moved.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use syn::{Block, ImplItem, Item, Type};

use crate::Workspace;

/// A function with a body.
#[derive(Clone, Debug)]
pub struct Function {
    /// `Type::name` for a method, or else its name alone.
    pub name: String,
    /// The file that has it.
    pub file: PathBuf,
    /// Its body, with the braces.
    pub body: String,
    /// The spaces before the brace that ends it.
    pub indent: usize,
    place: Range<usize>,
}

/// A graded case, as the name of its function describes it.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its number in its layer.
    pub number: u32,
    /// What it shows.
    pub title: String,
    /// What it is worth.
    pub points: u32,
}

impl Workspace {
    /// The layer's functions of these names. It is an error if a name fits none, or several.
    pub fn find<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<Vec<Function>> {
        let folder = format!("crates/{}/src", self.layer);
        let functions = self.functions_in(&folder)?;
        let find = |name| match Vec::from_iter(functions.iter().filter(|it| it.name == name))[..] {
            [function] => Ok(function.clone()),
            ref found => bail!(
                "{folder} has {} functions called `{name}`, but a file in crates/starter needs one",
                found.len()
            ),
        };
        names.into_iter().map(find).collect()
    }

    /// Gives new bodies to functions that were found since the last change.
    pub fn replace(&mut self, bodies: impl IntoIterator<Item = (Function, String)>) {
        let mut bodies = Vec::from_iter(bodies);
        // Going backwards keeps the places of the others right.
        bodies.sort_by_key(|(function, _)| function.place.start);
        for (function, body) in bodies.into_iter().rev() {
            self.files.entry(function.file).or_default().replace_range(function.place, &body);
        }
    }

    /// The layer's graded cases, in the order of their numbers.
    pub fn cases(&self) -> Result<Vec<Case>> {
        let case = |function: &Function| {
            let (number, rest) = function.name.strip_prefix("case_")?.split_once('_')?;
            let (title, points) =
                rest.trim_end_matches('s').strip_suffix("pt")?.rsplit_once('_')?;
            let title = title.replace('_', " ");
            Some(Case { number: number.parse().ok()?, title, points: points.parse().ok()? })
        };
        let functions = self.functions_in(&format!("tests/{}", self.layer))?;
        let mut cases = Vec::from_iter(functions.iter().filter_map(case));
        cases.sort_by_key(|case| case.number);
        Ok(cases)
    }

    fn functions_in(&self, folder: &str) -> Result<Vec<Function>> {
        let mut functions = Vec::new();
        for (path, text) in self.files.iter().filter(|(path, _)| path.starts_with(folder)) {
            let file = syn::parse_file(text).with_context(|| path.display().to_string())?;
            let bodies = file.items.iter().flat_map(bodies);
            functions.extend(bodies.map(|(name, body)| Function::new(name, body, path, text)));
        }
        Ok(functions)
    }
}

impl Function {
    fn new(name: String, body: &Block, file: &Path, text: &str) -> Function {
        let braces = body.brace_token.span;
        let (place, indent) = (braces.join().byte_range(), braces.close().start().column);
        Function { name, file: file.into(), body: text[place.clone()].into(), indent, place }
    }
}

/// The names and bodies of a function, or of the methods of an `impl` block.
fn bodies(item: &Item) -> Vec<(String, &Block)> {
    if let Item::Fn(function) = item {
        return vec![(function.sig.ident.to_string(), &*function.block)];
    }
    let Item::Impl(block) = item else { return Vec::new() };
    let Type::Path(owner) = &*block.self_ty else { return Vec::new() };
    let Some(owner) = owner.path.segments.last() else { return Vec::new() };
    let methods = block.items.iter().filter_map(|item| match item {
        ImplItem::Fn(method) => {
            Some((format!("{}::{}", owner.ident, method.sig.ident), &method.block))
        }
        _ => None,
    });
    methods.collect()
}

//! Writes the playground as one file: `page WASM HTML`. `make playground` runs it.

#[path = "../../cli/src/tree/drawing/mod.rs"]
mod drawing;

use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};

/// It must stay small enough to send by mail.
const MAX_LEN: usize = 3_000_000;

/// Each comes after those that it imports.
const SCRIPTS: &[&str] = &[
    include_str!("../page/engine.js"),
    include_str!("../page/controls.js"),
    include_str!("../page/shortcuts.js"),
    include_str!("../page/messages.js"),
    include_str!("../page/panels.js"),
    include_str!("../page/player.js"),
    include_str!("../page/checker.js"),
    include_str!("../page/main.js"),
];

fn main() -> Result<()> {
    let [_, wasm, html] = &Vec::from_iter(env::args())[..] else { bail!("usage: page WASM HTML") };
    let wasm = BASE64_STANDARD.encode(fs::read(wasm).with_context(|| wasm.clone())?);
    let page =
        drawing::page(include_str!("../page/page.html"), include_str!("../page/page.css"), SCRIPTS);
    let page = page.replace("/* wasm */", &wasm);
    ensure!(
        page.len() <= MAX_LEN,
        "the page has {} bytes, but may have only {MAX_LEN}",
        page.len()
    );
    fs::write(html, &page).with_context(|| html.clone())?;
    println!("{html}: {} bytes", page.len());
    Ok(())
}

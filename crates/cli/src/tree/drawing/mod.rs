//! The drawing of a tree in a web page, which `tree --format html` and the playground share.
//!
//! Start reading at `drawing.js`.

const STYLE: &str = include_str!("drawing.css");
const MODULES: &[&str] = &[
    include_str!("dom.js"),
    include_str!("layout.js"),
    include_str!("nodes.js"),
    include_str!("scene.js"),
    include_str!("links.js"),
    include_str!("viewport.js"),
    include_str!("gestures.js"),
    include_str!("cursor.js"),
    include_str!("toolbar.js"),
    include_str!("drawing.js"),
];

/// Makes one file of a page, its style, its modules and the drawing. The modules run in the order
/// given, in a block of their own, so that their names cannot clash with the drawing's.
pub fn page(html: &str, style: &str, modules: &[&str]) -> String {
    let script = format!("{}{{\n{}}}", joined(MODULES), joined(modules));
    html.replace("/* style */", &format!("{STYLE}\n{style}")).replace("/* script */", &script)
}

/// Modules that share a scope need no imports or exports. Each import must be on one line.
fn joined(modules: &[&str]) -> String {
    let lines = modules.iter().flat_map(|module| module.lines());
    let lines = lines.filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

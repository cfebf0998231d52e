//! `pagewood stats`

use std::io::{self, Write};

use anyhow::Result;
use pagewood::{Column, IndexStats, Table, TableStats, ix};
use serde_json::json;

use crate::database::DatabaseArgs;
use crate::map::AnyMap;
use crate::output::aligned::{Align, Aligned};
use crate::output::stdout;
use crate::syntax::name;
use crate::wording::{counted, excerpt};

#[derive(Debug, clap::Args)]
pub struct StatsArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// How to print the figures
    #[arg(long, default_value = "table")]
    format: StatsFormat,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum StatsFormat {
    Table,
    Json,
}

pub fn run(args: &StatsArgs) -> Result<()> {
    let snapshot = args.db.open_read_only()?.begin_read()?;
    let measure =
        |name: &String| snapshot.table(name).and_then(|table| Ok((table.stats()?, table)));
    let tables = snapshot.table_names().iter().map(measure).collect::<Result<Vec<_>, _>>()?;
    let measure = |name: String| -> Result<_> {
        let map: AnyMap = snapshot.map(&name)?;
        Ok((name, map.inspect().stats()?, map))
    };
    let maps = snapshot.map_names().into_iter().map(measure).collect::<Result<Vec<_>>>()?;
    let mut out = stdout();
    match args.format {
        StatsFormat::Json => {
            let tables: Vec<_> =
                tables.iter().map(|(stats, table)| as_json(table, stats)).collect();
            let maps: Vec<_> = maps.iter().map(map_as_json).collect();
            writeln!(out, "{:#}", json!({ "tables": tables, "maps": maps }))?;
        }
        StatsFormat::Table if tables.is_empty() && maps.is_empty() => writeln!(out, "no tables")?,
        StatsFormat::Table => {
            for (at, (stats, table)) in tables.iter().enumerate() {
                write!(out, "{}", if at > 0 { "\n" } else { "" })?;
                write_table(&mut out, table, stats)?;
            }
            write!(out, "{}", if tables.is_empty() || maps.is_empty() { "" } else { "\n" })?;
            maps.iter().try_for_each(|map| write_map(&mut out, map))?;
        }
    }
    Ok(out.flush()?)
}

/// A map with its name and its figures.
type MeasuredMap = (String, ix::IndexStats, AnyMap);

fn pages(tree: &ix::IndexStats) -> u32 {
    tree.leaves + tree.branches + tree.overflow_pages + tree.free_pages
}

fn rounded_fill(tree: &ix::IndexStats) -> f64 {
    (tree.fill * 1000.0).round() / 1000.0
}

fn map_as_json((name, tree, map): &MeasuredMap) -> serde_json::Value {
    json!({
        "name": name,
        "key": map.key_type().to_string(),
        "value": map.value_type().to_string(),
        "entries": tree.entries,
        "height": tree.height,
        "pages": pages(tree),
        "overflow_pages": tree.overflow_pages,
        "free_pages": tree.free_pages,
        "fill": rounded_fill(tree),
        "bytes": tree.bytes,
    })
}

fn write_map(out: &mut impl Write, (name, tree, map): &MeasuredMap) -> io::Result<()> {
    let figures = [
        format!("{} {}", tree.entries, if tree.entries == 1 { "entry" } else { "entries" }),
        format!("height {}", tree.height),
        counted(pages(tree), "page"),
        format!("{:.0}% full", 100.0 * tree.fill),
        counted(tree.bytes, "byte"),
    ];
    let (key, value) = (map.key_type(), map.value_type());
    writeln!(out, "map {} from {key} to {value}: {}", excerpt(name), figures.join(", "))
}

fn as_json(table: &Table, stats: &TableStats) -> serde_json::Value {
    let column = |column: &Column| json!({ "name": column.name(), "type": column.column_type().to_string() });
    let index = |index: &IndexStats| {
        json!({
            "column": index.info.column(),
            "columns": index.info.column_names().collect::<Vec<_>>(),
            "unique": index.info.is_unique(),
            "entries": index.tree.entries,
            "height": index.tree.height,
            "pages": pages(&index.tree),
            "fill": rounded_fill(&index.tree),
            "bytes": index.tree.bytes,
            "page_size": index.info.page_size(),
            "node_keys": index.info.node_keys(),
        })
    };
    json!({
        "name": table.name(),
        "rows": stats.rows,
        "pages": stats.pages,
        "bytes": stats.bytes,
        "columns": table.schema().columns().iter().map(column).collect::<Vec<_>>(),
        "indexes": stats.indexes.iter().map(index).collect::<Vec<_>>(),
    })
}

fn write_table(out: &mut impl Write, table: &Table, stats: &TableStats) -> io::Result<()> {
    let columns = table.schema().columns();
    let sizes = [
        counted(stats.rows, "row"),
        counted(columns.len(), "column"),
        counted(stats.pages, "page"),
        counted(stats.bytes, "byte"),
    ];
    writeln!(out, "table {}: {}", excerpt(table.name()), sizes.join(", "))?;
    let words = ["column", "type", "index"].map(|heading| (heading, Align::Left));
    let figures =
        ["entries", "height", "pages", "fill", "bytes"].map(|heading| (heading, Align::Right));
    let width = if stats.indexes.is_empty() { 2 } else { words.len() + figures.len() };
    let mut lines = Aligned::new(out, words.into_iter().chain(figures).take(width));
    // An index on one column shares its line, and those on several follow.
    let of_columns = columns.iter().map(|column| {
        let index =
            stats.indexes.iter().find(|index| index.info.column_names().eq([column.name()]));
        (vec![column.name().to_owned(), column.column_type().to_string()], index)
    });
    let composite = stats.indexes.iter().filter(|index| index.info.columns().len() > 1);
    let of_keys = composite
        .map(|index| (vec![name::joined(index.info.column_names()), String::new()], Some(index)));
    for (mut cells, index) in of_columns.chain(of_keys) {
        if let Some(index) = index {
            cells.extend([
                if index.info.is_unique() { "unique" } else { "yes" }.into(),
                index.tree.entries.to_string(),
                index.tree.height.to_string(),
                pages(&index.tree).to_string(),
                format!("{:.0}%", 100.0 * index.tree.fill),
                index.tree.bytes.to_string(),
            ]);
        }
        cells.resize(width, String::new());
        lines.push(cells)?;
    }
    lines.finish()
}

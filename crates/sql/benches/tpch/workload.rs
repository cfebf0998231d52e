//! The tables and queries of TPC-H, from `tpchgen`. Its decimals are reals here, in every engine.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::{RecordBatch, RecordBatchReader};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Field, Schema};
use datafusion::arrow::util::display::array_value_to_string;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::basic::Compression;
use datafusion::parquet::file::properties::WriterProperties;
use datafusion::prelude::SessionContext;
use pagewood_sql::{Outcome, Session};
use tokio::runtime::Runtime;
use tpchgen::generators::*;
use tpchgen_arrow::*;

/// Each table with its primary key, and then its foreign keys.
pub const KEYS: [(&str, &[&str]); 8] = [
    ("region", &["r_regionkey"]),
    ("nation", &["n_nationkey", "n_regionkey"]),
    ("supplier", &["s_suppkey", "s_nationkey"]),
    ("customer", &["c_custkey", "c_nationkey"]),
    ("part", &["p_partkey"]),
    ("partsupp", &["ps_partkey, ps_suppkey", "ps_suppkey"]),
    ("orders", &["o_orderkey", "o_custkey"]),
    ("lineitem", &["l_orderkey, l_linenumber", "l_partkey, l_suppkey", "l_suppkey"]),
];

/// The values that the specification validates each query with, but for the fraction of query 11.
const PARAMETERS: [&str; 22] = [
    "90",
    "15,BRASS,EUROPE",
    "BUILDING,1995-03-15",
    "1993-07-01",
    "ASIA,1994-01-01",
    "1994-01-01,0.06,24",
    "FRANCE,GERMANY",
    "BRAZIL,AMERICA,ECONOMY ANODIZED STEEL",
    "green",
    "1993-10-01",
    "GERMANY,0.001",
    "MAIL,SHIP,1994-01-01",
    "special,requests",
    "1995-09-01",
    "1996-01-01",
    "Brand#45,MEDIUM POLISHED,49,14,23,45,19,3,36,9",
    "Brand#23,MED BOX",
    "300",
    "Brand#12,Brand#23,Brand#34,1,10,20",
    "forest,1994-01-01,CANADA",
    "SAUDI ARABIA",
    "13,31,23,29,30,18,17",
];

/// An answer as text, with an empty one for null.
pub type Answer = Vec<Vec<String>>;

/// Query `number`, from 1 to 22, after `adapt` has put its template into a dialect.
pub fn query(number: usize, adapt: fn(String) -> String) -> String {
    let template = tpchgen::q_and_a::queries::query(number as i32).unwrap();
    let mut sql = template.split_whitespace().collect::<Vec<_>>().join(" ");
    for (old, new) in [
        (" day (3)", " day"),
        // With reals, 0.06 + 0.01 is less than 0.07.
        (":2 - 0.01 and :2 + 0.01", "0.05 and 0.07"),
        ("count(o_orderkey)", "count(o_orderkey) as c_count"),
        (" (c_custkey, c_count)", ""),
        // Query 15 compares two sums, which differ in their last bits if they add in another order.
        (
            "create view revenue:s (supplier_no, total_revenue) as select l_suppkey, sum(",
            "with revenue (supplier_no, total_revenue) as (select l_suppkey, round(sum(",
        ),
        (" drop view revenue:s;", ""),
        ("revenue:s", "revenue"),
    ] {
        sql = sql.replace(old, new);
    }
    if number == 15 {
        sql = sql.replace(")) from", ")), 4) from").replacen("; select", ") select", 1);
    }
    let mut sql = adapt(sql).trim_end_matches(';').to_owned();
    let values: Vec<_> = PARAMETERS[number - 1].split(',').collect();
    for (at, value) in values.iter().enumerate().rev() {
        sql = sql.replace(&format!(":{}", at + 1), value);
    }
    match number {
        3 => sql + " limit 10",
        10 => sql + " limit 20",
        2 | 18 | 21 => sql + " limit 100",
        _ => sql,
    }
}

/// The statements that index every key.
pub fn indexes() -> impl Iterator<Item = String> {
    KEYS.into_iter().flat_map(|(table, keys)| {
        keys.iter().enumerate().map(move |(at, key)| {
            let unique = if at == 0 { "UNIQUE" } else { "" };
            format!("CREATE {unique} INDEX {table}_{at} ON {table} ({key})")
        })
    })
}

/// DataFusion as it comes, over a Parquet file for each table.
pub struct Parquet {
    runtime: Runtime,
    context: SessionContext,
}

impl Parquet {
    /// Writes the files into `folder`, and loads each into `session` too.
    pub fn generate(scale: f64, folder: &Path, session: &mut Session) -> Parquet {
        let generators: [Box<dyn RecordBatchReader>; 8] = [
            Box::new(RegionArrow::new(RegionGenerator::new(scale, 1, 1))),
            Box::new(NationArrow::new(NationGenerator::new(scale, 1, 1))),
            Box::new(SupplierArrow::new(SupplierGenerator::new(scale, 1, 1))),
            Box::new(CustomerArrow::new(CustomerGenerator::new(scale, 1, 1))),
            Box::new(PartArrow::new(PartGenerator::new(scale, 1, 1))),
            Box::new(PartSuppArrow::new(PartSuppGenerator::new(scale, 1, 1))),
            Box::new(OrderArrow::new(OrderGenerator::new(scale, 1, 1))),
            Box::new(LineItemArrow::new(LineItemGenerator::new(scale, 1, 1))),
        ];
        let (runtime, context) = (Runtime::new().unwrap(), SessionContext::new());
        for ((table, _), generator) in KEYS.into_iter().zip(generators) {
            let path = folder.join(format!("{table}.parquet"));
            write(&path, generator);
            let path = path.to_str().unwrap();
            runtime.block_on(context.register_parquet(table, path, Default::default())).unwrap();
            session.execute(&format!("CREATE TABLE {table} AS SELECT * FROM '{path}'")).unwrap();
        }
        indexes().for_each(|sql| drop(session.execute(&sql).unwrap()));
        Parquet { runtime, context }
    }

    pub fn run(&self, sql: &str) -> Vec<RecordBatch> {
        self.runtime.block_on(async { self.context.sql(sql).await?.collect().await }).unwrap()
    }
}

fn write(path: &Path, generator: Box<dyn RecordBatchReader>) {
    let fields = generator.schema().fields().clone();
    let fields = fields.iter().map(|field| match field.data_type() {
        DataType::Decimal128(..) => Field::new(field.name(), DataType::Float64, false),
        _ => Field::clone(field),
    });
    let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
    // Row groups are what DataFusion shares out among threads, so there must be several.
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_max_row_group_row_count(Some(1 << 17));
    let file = File::create(path).unwrap();
    let mut writer = ArrowWriter::try_new(file, schema.clone(), Some(properties.build())).unwrap();
    for batch in generator.map(Result::unwrap) {
        let columns = batch.columns().iter().zip(schema.fields());
        let columns = columns.map(|(column, field)| cast(column, field.data_type()).unwrap());
        writer.write(&RecordBatch::try_new(schema.clone(), columns.collect()).unwrap()).unwrap();
    }
    writer.close().unwrap();
}

pub fn run(session: &mut Session, sql: &str) -> Vec<RecordBatch> {
    let Outcome::Rows(rows) = session.execute(sql).unwrap() else { panic!("{sql} is a query") };
    rows.collect::<Result<_, _>>().unwrap_or_else(|error| panic!("{sql}: {error}"))
}

pub fn answer(batches: &[RecordBatch]) -> Answer {
    let row = |batch: &RecordBatch, row: usize| {
        batch.columns().iter().map(|column| array_value_to_string(column, row).unwrap()).collect()
    };
    batches.iter().flat_map(|batch| (0..batch.num_rows()).map(|at| row(batch, at))).collect()
}

/// The rows must be in the same order. Numbers may differ as sums of reals do.
pub fn assert_same(number: usize, ours: &Answer, theirs: &Answer) {
    assert_eq!(ours.len(), theirs.len(), "the rows of query {number}");
    let is_same = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= a.abs() * 1e-10,
        _ => a == b,
    };
    for (a, b) in ours.iter().zip(theirs) {
        assert!(a.len() == b.len() && a.iter().zip(b).all(is_same), "query {number}: {a:?} {b:?}");
    }
}

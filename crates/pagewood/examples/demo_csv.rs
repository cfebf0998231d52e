//! Writes a CSV of made-up orders to standard output, the same on every run.
//!
//! ```sh
//! cargo run --release -p pagewood --example demo_csv -- 1000000 > orders.csv
//! ```

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use pagewood::Date;

const SEED: u64 = 2024;
const NAMES: [&str; 16] = [
    "ada", "bruno", "chen", "dara", "emil", "farah", "goran", "hana", "ivo", "june", "kofi",
    "lena", "mateo", "nia", "omar", "priya",
];
/// From 2020-01-01 to 2024-12-31.
const DAYS: std::ops::RangeInclusive<i32> = 18_262..=20_088;

fn write_orders(rows: u64, mut out: impl Write) -> io::Result<()> {
    let mut rng = fastrand::Rng::with_seed(SEED);
    writeln!(out, "id,customer,placed,amount,zip")?;
    for id in 1..=rows {
        let (name, number) = (NAMES[rng.u32(..NAMES.len() as u32) as usize], rng.u32(..10_000));
        let placed = Date::from_days(rng.i32(DAYS)).expect("the days are in range");
        let (units, cents, zip) = (rng.u32(1..1000), rng.u32(..100), rng.u32(501..100_000));
        writeln!(out, "{id},{name}{number:04},{placed},{units}.{cents:02},{zip:05}")?;
    }
    out.flush()
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [Some(rows)] =
        arguments.iter().map(|rows| rows.to_str()?.parse().ok()).collect::<Vec<_>>()[..]
    else {
        eprintln!("usage: demo_csv ROWS");
        return ExitCode::from(2);
    };
    match write_orders(rows, BufWriter::new(io::stdout().lock())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("demo_csv: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

#[test]
fn writes_the_same_rows_each_time_with_zip_codes_of_five_digits() {
    let [first, second] = [(); 2].map(|()| {
        let mut csv = Vec::new();
        write_orders(500, &mut csv).unwrap();
        String::from_utf8(csv).unwrap()
    });
    assert_eq!(first, second);
    let zips: Vec<_> = first.lines().skip(1).map(|line| line.split(',').nth(4).unwrap()).collect();
    assert_eq!(zips.len(), 500);
    assert!(zips.iter().all(|zip| zip.len() == 5) && zips.iter().any(|zip| zip.starts_with('0')));
}

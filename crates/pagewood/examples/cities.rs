//! Keeps the rows of a CSV file in a map with tuple keys, and finds them again by their first fields.
//!
//! ```sh
//! cargo run --example cities -- cities.db load world-cities.csv
//! cargo run --example cities -- cities.db list India Goa
//! ```
//!
//! The file has the columns name, country, region and id.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use pagewood::Database;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Country, region and id. Keys sort field by field, so the cities of a region lie side by side.
type Place = (String, String, u32);

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let names = match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [db, "load", file] => return load(db.as_ref(), File::open(file)?),
        [db, "list", country] => list(db.as_ref(), country, None)?,
        [db, "list", country, region] => list(db.as_ref(), country, Some(region))?,
        _ => return Err("usage: cities DB (load FILE | list COUNTRY [REGION])".into()),
    };
    println!("{}", names.join("\n"));
    Ok(())
}

fn load(path: &Path, csv: impl Read) -> Result<()> {
    let db = Database::create(path)?;
    let tx = db.begin_write()?;
    let mut cities = tx.open_or_create_map::<Place, str>("cities")?;
    for row in csv::Reader::from_reader(csv).deserialize() {
        let (name, country, region, id): (String, String, String, u32) = row?;
        cities.insert((country, region, id), name)?;
    }
    tx.commit()?;
    Ok(db.close()?)
}

fn list(path: &Path, country: &str, region: Option<&str>) -> Result<Vec<String>> {
    let cities = Database::open(path)?.begin_read()?.map::<Place, str>("cities")?;
    let found = match region {
        Some(region) => cities.prefix((country, region))?,
        None => cities.prefix(country)?,
    };
    found.map(|entry| Ok(entry?.value().to_owned())).collect()
}

#[test]
fn a_prefix_is_whole_fields() {
    let folder = tempfile::tempdir().unwrap();
    let csv = "name,country,region,id\nLagos,Nigeria,Lagos,3\nZinder,Niger,Zinder,2\nArlit,Niger,Agadez,9\n";
    load(folder.path(), csv.as_bytes()).unwrap();
    assert_eq!(list(folder.path(), "Niger", None).unwrap(), ["Arlit", "Zinder"]);
    assert_eq!(list(folder.path(), "Niger", Some("Zinder")).unwrap(), ["Zinder"]);
}

#[test]
#[ignore = "it needs world-cities.csv; `make test-data` runs it"]
fn every_country_and_a_region_have_the_cities_that_the_real_file_gives_them() {
    let data = std::path::PathBuf::from(std::env::var_os("PAGEWOOD_DATA").unwrap());
    let (file, folder) = (data.join("world-cities.csv"), tempfile::tempdir().unwrap());
    load(folder.path(), File::open(&file).unwrap()).unwrap();

    let mut reader = csv::Reader::from_path(file).unwrap();
    let mut rows: Vec<(String, String, String, u32)> =
        reader.deserialize().map(|row| row.unwrap()).collect();
    rows.sort_by_key(|(_, country, region, id)| (country.clone(), region.clone(), *id));
    assert!(rows.len() > 20_000);
    for of_country in rows.chunk_by(|a, b| a.1 == b.1) {
        let (_, country, region, _) = &of_country[of_country.len() / 2];
        for region in [None, Some(region.as_str())] {
            let within = of_country.iter().filter(|row| region.is_none_or(|it| it == row.2));
            let expected: Vec<_> = within.map(|row| row.0.clone()).collect();
            assert_eq!(list(folder.path(), country, region).unwrap(), expected);
        }
    }
}

//! Uses the B+ tree without tables: a durable, ordered map from words to places.

use std::error::Error;

use pagewood::bufmgr::{DEFAULT_PAGE_SIZE, Store};
use pagewood::ix::{Index, IndexOptions, Rid};

const TEXT: &str = "the root leads to the branch and the branch leads to the leaf";

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let store = Store::create(folder.path())?;
    let tx = store.begin_write()?;
    let words =
        IndexOptions::new().create::<str, _>(tx.create_file("words", DEFAULT_PAGE_SIZE)?)?;
    // The tree never looks behind a RID, so it can be any 64 bits: here, the place of a word.
    for (place, word) in (0..).zip(TEXT.split(' ')) {
        words.insert(word, Rid::from_bits(place))?;
    }
    words.delete("and", Rid::from_bits(6))?;
    tx.commit()?;
    store.close()?;

    let store = Store::open(folder.path())?;
    let words = Index::<str, _>::open(store.begin_read().file("words")?)?;
    assert_eq!(words.get("leaf")?, Some(Rid::from_bits(12)));
    assert_eq!(words.get("and")?, None);
    assert_eq!(words.range("the"..="the").count_entries()?, 4);

    let mut found = Vec::new();
    for entry in words.range("l".."m").rev() {
        let (word, place) = entry?;
        found.push(format!("{word} at {}", place.to_bits()));
    }
    println!("{}", found.join("\n"));
    assert_eq!(found, ["leaf at 12", "leads at 9", "leads at 2"]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}

//! Index files that stand alone, for the tests of pictures.

use std::path::Path;

use pagewood::bufmgr::Pool;
use pagewood::ix::{IndexOptions, Key, Rid};
use pagewood::pf::FileOptions;

/// Keys that could pass for markup or vanish, each with the text that must show for it.
pub const AWKWARD_KEYS: &[(&[u8], &str)] = &[
    (b"</script>", "</script>"),
    (b"<!--<script>", "<!--<script>"),
    (b"<img src=x>", "<img src=x>"),
    (b"/* script */", "/* script */"),
    (b"\"it's\"", "\"it's\""),
    (b"a\\N\\l\\", "a\\N\\l\\"),
    (b"\\\\G", "\\\\G"),
    (b"\\x41", "\\x41"),
    (b"{a|<f0> b}", "{a|<f0> b}"),
    (b">]; p9 [", ">]; p9 ["),
    (b"[]", "[]"),
    (b"&lt; &#65;", "&lt; &#65;"),
    (b"\0\n\x7f", "\\x00\\x0A\\x7F"),
    (b"caf\xe9", "caf\\xE9"),
    ("a\u{202e}b".as_bytes(), "a\\xE2\\x80\\xAEb"),
    ("\u{ffff}".as_bytes(), "\\xEF\\xBF\\xBF"),
    // UTF-16 has these two in the other order.
    ("\u{ff21}".as_bytes(), "\u{ff21}"),
    ("\u{1f332}".as_bytes(), "\u{1f332}"),
];

/// A printed tree with a child too many, a leaf too high, a child too few and a key out of place.
pub const FAULTY_TREE: &str = r#"{"keys":["10","20"],"children":[
  {"keys":["3"],"children":[
    {"keys":["1:[(1,1)]"]}, {"keys":["3:[(1,2),(1,3)]"]}, {"keys":["7:[(1,4)]"]}]},
  {"keys":["10:[(2,1)]","12:[(2,2)]"]},
  {"keys":["30","40"],"children":[
    {"keys":["15:[(3,1)]","25:[(3,2)]"]}]}]}"#;

/// Writes an index in which each key's RID is its position.
pub fn write_index<'k, K: Key + ?Sized>(
    path: &Path,
    options: IndexOptions,
    keys: impl IntoIterator<Item = K::Ref<'k>>,
) {
    let file = Pool::new(16 << 20).open(FileOptions::new().checksums(true).create(path).unwrap());
    let mut builder = options.builder::<K, _>(&file).unwrap();
    for (key, position) in keys.into_iter().zip(1..) {
        builder.push(key, Rid::from_bits(position)).unwrap();
    }
    builder.finish().unwrap();
    file.close().unwrap();
}

pub fn write_awkward_index(path: &Path) {
    let keys = AWKWARD_KEYS.iter().map(|&(key, _)| key);
    write_index::<[u8]>(path, IndexOptions::new().node_keys(3), keys);
}

/// A CSV file with the column `k`.
pub fn column(values: impl IntoIterator<Item = impl ToString>) -> String {
    values.into_iter().fold("k\n".into(), |csv, value| csv + &value.to_string() + "\n")
}

//! Real folders that are foreign, locked or read-only.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use rm::{Database, DatabaseOptions, Error};

use crate::small_table::{checked_rows, commit, create};

/// Tells a test that it is the second process, and where the database is.
pub const CHILD: &str = "PAGEWOOD_TEST_DATABASE";
const NOBODY: u32 = 65_534;

/// Runs the current test again in a second process.
pub fn child(database: &Path) -> Command {
    // Through this link, a user who cannot enter the build folder can still start the program.
    let link = Some(PathBuf::from("/proc/self/exe")).filter(|link| link.exists());
    let mut command = Command::new(link.unwrap_or_else(|| std::env::current_exe().unwrap()));
    command.args([std::thread::current().name().unwrap(), "--exact", "--nocapture"]);
    command.env(CHILD, database).current_dir("/").stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, (Vec<u8>, SystemTime)> {
    let content = |path: PathBuf| {
        let content = (fs::read(&path).unwrap(), path.metadata().unwrap().modified().unwrap());
        (path, content)
    };
    folder.read_dir().unwrap().map(|entry| content(entry.unwrap().path())).collect()
}

#[test]
fn a_text_file_an_empty_file_or_a_folder_of_others_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [text, empty] = ["rows.csv", "empty"].map(|name| folder.path().join(name));
    fs::write(&text, "id,name\n".repeat(2500)).unwrap();
    fs::write(&empty, "").unwrap();
    let (before, options) = (contents(folder.path()), DatabaseOptions::new());
    for path in [&text, &empty, folder.path()] {
        for refused in [options.create(path), options.open(path), options.open_read_only(path)] {
            let error = refused.unwrap_err();
            assert!(matches!(error, Error::Storage(bufmgr::Error::Foreign { .. })), "{error}");
            assert!(error.to_string().starts_with(path.to_str().unwrap()));
        }
    }
    assert_eq!(contents(folder.path()), before);
}

#[test]
fn a_second_writer_is_turned_away_until_the_first_is_killed() {
    if let Some(path) = std::env::var_os(CHILD) {
        let db = create(&DatabaseOptions::new(), path, 0..50);
        commit(&db, 50..100).unwrap();
        println!("\nwriting");
        std::io::stdin().read_line(&mut String::new()).unwrap();
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path(), DatabaseOptions::new());
    let mut writer = child(path).spawn().unwrap();
    let mut lines = BufReader::new(writer.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "writing"));
    let before = contents(path);
    for refused in [options.create(path), options.open(path)] {
        assert!(matches!(refused, Err(Error::Storage(bufmgr::Error::InUse { .. }))));
    }
    assert_eq!(checked_rows(&options.open_read_only(path).unwrap()), 100);
    assert_eq!(contents(path), before);

    writer.kill().unwrap();
    writer.wait().unwrap();
    assert_eq!(checked_rows(&options.open(path).unwrap()), 100);
}

#[test]
fn a_read_only_folder_is_read_even_with_commits_in_its_log() {
    if let Some(path) = std::env::var_os(CHILD).map(PathBuf::from) {
        assert!(fs::write(path.join("probe"), "").is_err(), "the modes bind this user");
        let db = DatabaseOptions::new().open_read_only(&path).unwrap();
        println!("\n{} rows", checked_rows(&db));
        let through_reader = commit(&db, 100..101).unwrap_err();
        drop(db);
        for error in [through_reader, Database::open(&path).unwrap_err()] {
            assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}");
        }
        return;
    }
    let set_mode =
        |path: &Path, mode| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    let [closed, crashed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let db = create(&DatabaseOptions::new(), closed.path(), 0..50);
    commit(&db, 50..100).unwrap();
    for path in contents(closed.path()).keys() {
        fs::copy(path, crashed.path().join(path.file_name().unwrap())).unwrap();
    }
    db.close().unwrap();

    for folder in [closed.path(), crashed.path()] {
        let before = contents(folder);
        before.keys().for_each(|path| set_mode(path, 0o444));
        set_mode(folder, 0o555);
        let mut reader = child(folder);
        // Modes do not bind root.
        if folder.metadata().unwrap().uid() == 0 {
            reader.uid(NOBODY).gid(NOBODY);
        }
        let output = reader.output().unwrap();
        set_mode(folder, 0o755);
        assert!(output.status.success(), "{output:?}");
        assert!(String::from_utf8(output.stdout).unwrap().contains("\n100 rows\n"));
        assert_eq!(contents(folder), before);
    }
}

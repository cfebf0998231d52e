//! A scheduler and two executors on the loopback address, against one process.

use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use pagewood::Database;
use pagewood_sql::Session;

use crate::command::{run, start};
use crate::workload::{self, Parquet, answer, assert_same, query};
use crate::{Fixture, rows};

/// A process, which ends with the test.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// A port that is free, as is the next.
fn free_port() -> u16 {
    loop {
        let first = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = first.local_addr().unwrap().port();
        if port < u16::MAX && TcpListener::bind(("127.0.0.1", port + 1)).is_ok() {
            return port;
        }
    }
}

impl Fixture {
    /// Starts a server on a backup of its own, and gives its URL once it listens.
    fn serve(&self, role: &str, copy: &str, more: &[&str]) -> (Server, String) {
        self.db.backup(self.path(copy)).unwrap();
        let port = free_port();
        let mut server = Server(start(
            self.folder.path(),
            &[&[role, copy, "--port", &port.to_string()], more].concat(),
        ));
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(server.0.try_wait().unwrap(), None, "the {role} has ended");
            sleep(Duration::from_millis(50));
        }
        (server, format!("http://127.0.0.1:{port}"))
    }
}

fn client(db: &Database, url: &str) -> Session {
    Session::new(db.clone()).unwrap().on_cluster(url).unwrap()
}

#[test]
fn two_executors_give_the_answers_of_one_process() {
    let mut fixture = Fixture::new("");
    Parquet::generate(0.01, fixture.folder.path(), &mut fixture.session);
    let (_scheduler, url) = fixture.serve("scheduler", "s.db", &[]);
    let _executors =
        ["a.db", "b.db"].map(|copy| fixture.serve("executor", copy, &["--scheduler", &url]));
    let mut remote = client(&fixture.db, &url);
    // With more partitions than an executor has cores, a scan is shared out in several tasks.
    rows(&mut remote, "SET datafusion.execution.target_partitions = 5").unwrap();
    let others = [
        "SELECT count(*), count(DISTINCT l_comment), sum(l_orderkey) FROM lineitem",
        "SELECT * FROM orders WHERE o_orderkey = 7",
        "SELECT l_comment FROM lineitem ORDER BY l_orderkey DESC, l_linenumber LIMIT 5",
        "SELECT count(*) FROM (SELECT l_tax FROM lineitem UNION ALL SELECT o_totalprice FROM orders) WHERE l_tax > 0",
        "SELECT count(*) FROM (SELECT * FROM lineitem WHERE l_tax > 0 LIMIT 20000)",
    ];
    for (at, sql) in
        (1..=22).map(|number| query(number, |sql| sql)).chain(others.map(Into::into)).enumerate()
    {
        let [there, here] =
            [&mut remote, &mut fixture.session].map(|it| answer(&workload::run(it, &sql)));
        assert_same(at + 1, &there, &here);
    }
    let asked = ["db", "SELECT R_NAME FROM region WHERE r_regionkey = 2", "--cluster", &url];
    assert_eq!(run(fixture.folder.path(), &asked), (0, "r_name\nASIA\n".into(), "".into()));
}

#[test]
fn every_machine_must_have_the_same_data() {
    let mut fixture = Fixture::new(
        "CREATE TABLE t AS SELECT 1 AS a; CREATE TABLE same AS SELECT 5 AS a; COPY t TO '$DIR/t.parquet'",
    );
    let (_scheduler, url) = fixture.serve("scheduler", "s.db", &[]);
    fixture.lines("UPDATE t SET a = 2");
    let _executor = fixture.serve("executor", "a.db", &["--scheduler", &url]);
    // With the first the executor differs from the scheduler, and with the second the client does.
    for copy in ["s.db", "db"] {
        let ask = |sql| run(fixture.folder.path(), &[copy, sql, "--cluster", &url]);
        assert_eq!(ask("SELECT a FROM same").1, "a\n5\n");
        for (sql, reason) in [
            ("SELECT a FROM t", "copies of one backup"),
            ("SELECT * FROM 't.parquet'", "on a cluster"),
            ("COPY same TO 'out.parquet'", "on a cluster"),
            ("DELETE FROM same", "on a cluster"),
        ] {
            let (status, printed, said) = ask(sql);
            assert!(status == 1 && printed.is_empty() && said.contains(reason), "{sql}: {said}");
        }
    }
}

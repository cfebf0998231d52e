//! TPC-H, against DataFusion over Parquet.

use crate::Fixture;
use crate::workload::{Parquet, answer, assert_same, query, run};

#[test]
fn all_22_queries_give_the_answers_that_parquet_does() {
    let mut fixture = Fixture::new("");
    let parquet = Parquet::generate(0.1, fixture.folder.path(), &mut fixture.session);
    for number in 1..=22 {
        let sql = query(number, |sql| sql);
        let ours = answer(&run(&mut fixture.session, &sql));
        assert!(ours.first().is_some_and(|row| !row[0].is_empty()), "query {number} has no answer");
        assert_same(number, &ours, &answer(&parquet.run(&sql)));
    }
    let by_key = "SELECT * FROM lineitem WHERE l_orderkey = 300001 AND l_linenumber = 1";
    assert_eq!(fixture.lines(by_key).len(), 1);
    assert!(fixture.pages_read(by_key) < 10);
}

//! Indexes of several columns.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn a_key_of_two_columns_is_built_enforced_shown_and_dropped() {
    let sandbox = Sandbox::with("shop,sku,n\n7,nail,1\n7,,2\n7,,3\n8,nail,4\n", "--index shop");
    let built = sandbox.run("index db t SHOP,sku --unique").ok();
    built.says(&["indexed columns \"shop\", \"sku\" of table \"t\": entries 4"]);
    sandbox.run("index db t shop,sku").exits(1).says(&["--rebuild"]);
    sandbox.run("index db t shop,sku --rebuild --node-keys 4").ok();
    sandbox.run("update db t --set shop=7 --all").exits(1).says(&["(7, \"nail\")"]);

    let index = &sandbox.stats()["indexes"][1];
    assert_eq!((&index["columns"], &index["unique"]), (&json!(["shop", "sku"]), &json!(true)));
    let stats = sandbox.run("stats db").ok().stdout;
    assert!(stats.lines().last().unwrap().starts_with("shop,sku"), "{stats}");

    let tree = sandbox.run("tree db t shop,sku").ok().stdout;
    let keys = ["(7, nail):[(1,0)]", "(7, null):[(1,1),(1,2)]", "(8, nail):[(1,3)]"];
    assert_eq!(serde_json::from_str::<serde_json::Value>(&tree).unwrap(), json!({"keys": keys}));
    for format in ["dot", "html"] {
        let picture = sandbox.run(&format!("tree db t shop,sku --format {format}")).ok().stdout;
        assert!(picture.contains("(8, nail)") && picture.contains("int, text keys"), "{picture}");
    }

    sandbox.run("drop db t sku,shop").exits(1).says(&["has no index"]);
    sandbox.run("drop db t shop,sku").ok().says(&["columns \"shop\", \"sku\""]);
    assert_eq!(sandbox.stats()["indexes"].as_array().unwrap().len(), 1);
    sandbox.assert_sound();
}

#[test]
fn the_next_ready_job_is_found_in_a_few_pages() {
    let job = |at| format!("{at},{}\n", if at < 2000 { "done" } else { "ready" });
    let jobs: String = (0..20_000).map(|n| job(n * 7919 % 20_000)).collect();
    let sandbox = Sandbox::with(format!("run_at,state\n{jobs}"), "--index state --index run_at");
    let explain =
        |flags: &str| sandbox.run(&format!("scan db t --where state=ready --explain {flags}")).ok();
    let pages = sandbox.stats()["pages"].as_u64().unwrap();
    assert!(explain("").says(&["table scan of t"]).pages_read() < pages + 10);

    let next = || explain("--order run_at --limit 1");
    next().says(&["index scan of t on run_at, then a table scan of t, then a sort by run_at"]);
    sandbox.run("index db t state,run_at").ok();
    assert!(next().says(&["index scan of t on (state, run_at)"]).pages_read() < 10);
    assert_eq!(next().stdout, "run_at,state\n2000,ready\n");
}

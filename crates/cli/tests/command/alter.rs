//! `alter`, and the types that only it or a flag can give a column.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn changes_are_made_in_the_order_given() {
    let sandbox = Sandbox::with("a,b,c\n1,x,5\n2,y,6\n", "--index a --index b");
    sandbox
        .run("alter db t --drop B --rename a=b --add a=REAL --rename-to u --rename c='\"c,d\"'")
        .ok()
        .says(&[
            "dropped column \"b\", and the index on column \"b\"",
            "renamed table \"t\" to \"u\"",
        ]);
    let scan = sandbox.run("scan db u --where b=2 --explain").ok();
    assert_eq!(scan.says(&["index scan of u on b"]).stdout, "b,\"c,d\",a\n2,6,\n");
    sandbox.assert_sound();
}

#[test]
fn one_refused_change_undoes_them_all() {
    let sandbox = Sandbox::with("a,b\n1,2\n", "");
    sandbox.import("z\n1\n", "--table u").ok();
    for (flags, hint) in [
        ("--add A=int", "two columns are called"),
        ("--rename a=c", "two columns are called"),
        ("--drop aa", "did you mean \"a\""),
        ("--drop a --drop b --drop c", "from 1 to 2000 columns"),
        ("--rename-to U", "`pagewood drop` removes it"),
    ] {
        let refused =
            sandbox.run(&format!("alter db t --add c=int {flags}")).exits(1).says(&[hint]);
        assert!(!refused.stderr.contains("added"), "{}", refused.stderr);
        assert_eq!(sandbox.scan(""), "a,b\n1,2\n");
    }
}

#[test]
fn bools_and_blobs_are_set_compared_and_drawn() {
    let sandbox = Sandbox::with("id\n1\n2\n3\n", "");
    sandbox.run("alter db t --add ok=bool --add data=blob").ok();
    sandbox.run(r"update db t --set ok=true --set 'data=\x00FF' --where id=1").ok();
    sandbox.run(r"update db t --set ok=FALSE --set 'data=\x' --where id=2").ok();
    assert_eq!(
        sandbox.scan(r"--where 'ok = true and data > \x00'"),
        "id,ok,data\n1,true,\\x00ff\n"
    );
    assert_eq!(sandbox.scan("--columns id --order ok"), "id\n2\n1\n3\n");
    sandbox.run("scan db t --where ok=maybe").exits(1).says(&["true or false"]);
    sandbox.run(r"scan db t --where 'data=\x0'").exits(1).says(&["does not fit"]);
    for (column, keys) in
        [("ok", ["false:[(1,1)]", "true:[(1,0)]"]), ("data", [r"\x:[(1,1)]", r"\x00ff:[(1,0)]"])]
    {
        sandbox.run(&format!("index db t {column}")).ok();
        let tree = sandbox.run(&format!("tree db t {column}")).ok().stdout;
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&tree).unwrap(),
            json!({"keys": keys})
        );
    }
}

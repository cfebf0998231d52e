//! The playground through its one function, as the page uses it.

mod input;
mod lessons;
mod steps;

use serde_json::{Value, json};

fn ask(view: &Value, action: Value) -> Value {
    let request = json!({ "link": view["link"].as_str().unwrap_or(""), "action": action });
    serde_json::from_str(&playground::respond(&request.to_string())).unwrap()
}

#[track_caller]
fn act(view: &Value, action: Value) -> Value {
    let answer = ask(view, action.clone());
    assert_eq!(answer["error"], Value::Null, "{action} in {}", view["script"]);
    answer
}

fn go(view: &Value, operation: usize, step: usize) -> Value {
    act(view, json!({ "go": { "operation": operation, "step": step } }))
}

/// The last step of a script.
fn end_of(script: &str) -> Value {
    go(&act(&Value::Null, json!({ "load": script })), 9999, 9999)
}

/// Every step of an operation.
fn steps_of(view: &Value, operation: usize) -> Vec<Value> {
    let steps = go(view, operation, 0)["steps"].as_u64().unwrap() as usize;
    (0..steps).map(|step| go(view, operation, step)).collect()
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// A text without the marks around its keys.
fn plain(text: &Value) -> String {
    text.as_str().unwrap().replace(['\u{2068}', '\u{2069}'], "")
}

/// The nodes of the tree in pre-order.
fn nodes(view: &Value) -> Vec<&Value> {
    fn beneath(node: &Value) -> Vec<&Value> {
        [node].into_iter().chain(items(&node["children"]).iter().flat_map(beneath)).collect()
    }
    items(&view["tree"]["roots"]).iter().flat_map(beneath).collect()
}

fn labels(node: &Value) -> Vec<String> {
    items(&node["keys"]).iter().map(|key| plain(&key["label"])).collect()
}

fn leaf_keys(view: &Value) -> Vec<String> {
    nodes(view)
        .into_iter()
        .filter(|node| items(&node["children"]).is_empty())
        .flat_map(labels)
        .collect()
}

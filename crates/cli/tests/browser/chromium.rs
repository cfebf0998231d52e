//! Drives headless Chromium over the pipes of its DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);
const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync";

/// A browser that shows one tree. Every call fails if the page logs anything, throws or fetches.
pub struct Tab {
    browser: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    url: String,
    calls: u64,
}

impl Tab {
    /// Opens the page that `pagewood tree INDEX` writes.
    pub fn open(sandbox: &Sandbox, index: &str) -> Tab {
        sandbox.write("tree.html", sandbox.run(&format!("tree {index} --format html")).ok().stdout);
        let page = sandbox.path("tree.html");
        let is_root = fs::metadata(&page).unwrap().uid() == 0;
        // Chromium wants descriptors 3 and 4, which a shell can arrange without unsafe code.
        let mut browser = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .arg(env::var_os("CHROMIUM").unwrap_or("chromium".into()))
            .args(FLAGS.split(' '))
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", sandbox.path("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = mpsc::channel();
        let texts = BufReader::new(browser.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            texts
                .map(|text| serde_json::from_slice(&text).unwrap())
                .try_for_each(|it| sender.send(it))
        });

        let url = format!("file://{}", page.display());
        let mut tab = Tab { browser, messages, session: None, url: url.clone(), calls: 0 };
        let target =
            tab.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let attach = json!({"targetId": target, "flatten": true});
        tab.session = Some(tab.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Log", "Network", "Page", "Runtime"] {
            tab.call(&format!("{domain}.enable"), json!({}));
        }
        let screen = json!({"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": false});
        tab.call("Emulation.setDeviceMetricsOverride", screen);
        tab.call("Page.navigate", json!({"url": url}));
        tab.eval(
            "document.readyState == 'complete' || new Promise((done) => (onload = () => done()))",
        );
        tab
    }

    /// Replaces what is in the search box, a keystroke at a time.
    pub fn search(&mut self, text: &str) {
        self.eval(
            "document.getElementById('key').focus(), document.getElementById('key').select()",
        );
        self.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "windowsVirtualKeyCode": 8}));
        for c in text.chars() {
            self.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "text": c}));
        }
    }

    /// Replaces what is in the search box all at once.
    pub fn paste(&mut self, text: &str) {
        self.search("");
        self.call("Input.insertText", json!({"text": text}));
    }

    pub fn click(&mut self, selector: &str) {
        self.drag(selector, 0.0);
    }

    /// Presses the mouse in the middle of an element, and lets go `distance` pixels to the right.
    pub fn drag(&mut self, selector: &str, distance: f64) {
        let [x, y] = self.middle_of(selector);
        let end = x + distance;
        for (action, x) in [("Pressed", x), ("Moved", end), ("Released", end)] {
            let kind = format!("mouse{action}");
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn middle_of(&mut self, selector: &str) -> [f64; 2] {
        let middle = "((box) => [box.x + box.width / 2, box.y + box.height / 2])";
        let middles = self.each(selector, &format!("{middle}(it.getBoundingClientRect())"));
        serde_json::from_value(middles[0].clone()).unwrap()
    }

    /// Whether the mouse could reach the first such element without scrolling.
    pub fn is_in_sight(&mut self, selector: &str) -> bool {
        let [x, y] = self.middle_of(selector);
        self.each(selector, &format!("it.contains(document.elementFromPoint({x}, {y}))"))[0] == true
    }

    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        serde_json::from_value(self.each(selector, "it.textContent")).unwrap()
    }

    /// The page numbers of these nodes.
    pub fn pages(&mut self, selector: &str) -> Vec<u32> {
        serde_json::from_value(self.each(selector, "Number(it.dataset.page)")).unwrap()
    }

    pub fn status(&mut self) -> String {
        self.texts("#status").concat()
    }

    fn each(&mut self, selector: &str, expression: &str) -> Value {
        self.eval(&format!(
            "[...document.querySelectorAll(`{selector}`)].map((it) => {expression})"
        ))
    }

    fn eval(&mut self, expression: &str) -> Value {
        let request =
            json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut outcome = self.call("Runtime.evaluate", request);
        assert!(outcome["exceptionDetails"].is_null(), "{expression}: {outcome}");
        outcome["result"]["value"].take()
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        // If this fails, no answer comes, which is reported below.
        let _ = self.browser.stdin.as_ref().unwrap().write_all(format!("{request}\0").as_bytes());
        loop {
            let mut message = (self.messages.recv_timeout(PATIENCE))
                .expect("Chromium should answer; put `chromium` on PATH, or name it in CHROMIUM");
            match message["method"].as_str() {
                Some("Log.entryAdded" | "Runtime.consoleAPICalled" | "Runtime.exceptionThrown") => {
                    panic!("the page complains: {message}")
                }
                Some("Network.requestWillBeSent") => {
                    assert_eq!(message["params"]["request"]["url"], self.url);
                }
                _ if message["id"] == self.calls => {
                    assert!(message["error"].is_null(), "{method}: {message}");
                    return message["result"].take();
                }
                _ => {}
            }
        }
    }
}

impl Drop for Tab {
    /// Waiting closes the pipe, at which Chromium ends with all its processes.
    fn drop(&mut self) {
        let _ = self.browser.wait();
    }
}

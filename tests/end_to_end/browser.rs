//! Headless Chromium, driven over WebDriver.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(60);

/// The key under which WebDriver names an element.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

pub struct Browser {
    driver: Child,
    session: String,
}

impl Browser {
    pub fn open_file(path: &Path) -> Browser {
        Browser::open(&format!("file://{}", path.display()))
    }

    pub fn open(url: &str) -> Browser {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = driver.expect("./test installs chromedriver");
        let lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map_while(Result::ok);
        let mut ports = lines
            .filter_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', "")));
        let session =
            format!("http://127.0.0.1:{}/session", ports.next().expect("chromedriver starts"));
        drop(ports);
        let mut browser = Browser { driver, session };
        let mut arguments = vec![
            "--headless",
            "--window-size=1400,1300",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--disable-background-networking",
            "--disable-component-update",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ];
        // Chromium has no sandbox for root, and refuses to start unless it is told so.
        let is_root = Command::new("id").arg("-u").output().unwrap().stdout == b"0\n";
        arguments.extend(is_root.then_some("--no-sandbox"));
        let wishes = json!({"goog:chromeOptions": {"args": arguments}, "goog:loggingPrefs": {"browser": "SEVERE"}});
        let opened = browser.post("", json!({"capabilities": {"alwaysMatch": wishes}}));
        browser.session += &format!("/{}", opened["sessionId"].as_str().unwrap());
        browser.post("/url", json!({"url": url}));
        browser
    }

    fn agent() -> ureq::Agent {
        let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
        config.timeout_global(Some(2 * PATIENCE)).build().into()
    }

    fn post(&self, route: &str, body: Value) -> Value {
        let mut response =
            Browser::agent().post(format!("{}{route}", self.session)).send_json(&body).unwrap();
        let answer: Value = response.body_mut().read_json().unwrap();
        assert!(response.status().is_success(), "{body} gave {answer}");
        answer["value"].clone()
    }

    fn find(&self, selector: &str) -> String {
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        found[ELEMENT].as_str().unwrap().to_owned()
    }

    /// The value of a JavaScript expression.
    pub fn evaluate(&self, expression: &str) -> Value {
        self.post("/execute/sync", json!({"script": format!("return {expression};"), "args": []}))
    }

    pub fn wait_until(&self, expression: &str) {
        let started = Instant::now();
        while self.evaluate(&format!("Boolean({expression})")) != true {
            assert!(started.elapsed() < PATIENCE, "never true: {expression}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// The text of each element that matches.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        serde_json::from_value(self.evaluate(&format!("{all}.map(each => each.textContent)")))
            .unwrap()
    }

    pub fn click(&self, selector: &str) {
        self.post(&format!("/element/{}/click", self.find(selector)), json!({}));
    }

    pub fn type_into(&self, selector: &str, text: &str) {
        self.post(&format!("/element/{}/value", self.find(selector)), json!({"text": text}));
    }

    /// Presses the mouse and lets it go, so many pixels to the right of an element's centre.
    pub fn drag(&self, selector: &str, from: i32, to: i32) {
        let origin = json!({ELEMENT: self.find(selector)});
        let go = |x| json!({"type": "pointerMove", "origin": origin, "x": x, "y": 0});
        let button = |kind| json!({"type": kind, "button": 0});
        let actions = [go(from), button("pointerDown"), go(to), button("pointerUp")];
        self.post(
            "/actions",
            json!({"actions": [{"type": "pointer", "id": "mouse", "actions": actions}]}),
        );
    }

    /// Uncaught exceptions, and what the page has tried to load in vain.
    pub fn errors(&self) -> Vec<Value> {
        serde_json::from_value(self.post("/se/log", json!({"type": "browser"}))).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        Browser::agent().delete(&self.session).call().ok();
        self.driver.kill().and_then(|()| self.driver.wait()).ok();
    }
}

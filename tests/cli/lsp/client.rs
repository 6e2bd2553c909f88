//! The editor's end of the protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

pub struct Client {
    pub sandbox: Sandbox,
    pub server: Child,
    output: BufReader<ChildStdout>,
    /// Of requests and of versions.
    count: i32,
}

impl Client {
    pub fn start(sandbox: Sandbox, capabilities: Value) -> Self {
        let mut command = sandbox.command(&["lsp"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Self { sandbox, server, output, count: 0 };
        client.ask("initialize", json!({ "capabilities": capabilities }));
        client
    }

    /// One that has opened `a.elf`.
    pub fn with(text: &str) -> Self {
        let mut client = Self::start(Sandbox::new(), json!({}));
        client.open("a.elf", text);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.sandbox.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20")
    }

    pub fn send(&mut self, body: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The next message that is wanted.
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has ended");
            }
            let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
            let message = serde_json::from_reader(self.output.by_ref().take(length)).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    /// Gives the id of the request.
    pub fn request(&mut self, method: &str, params: Value) -> i32 {
        self.count += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params });
        self.send(&request.to_string());
        self.count
    }

    /// The result, or the error.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.request(method, params);
        let reply = self.wait_for(|it| it["id"] == id);
        reply.get("result").unwrap_or(&reply["error"]).clone()
    }

    /// With all the parameters that a request about a place may need.
    pub fn ask_at(&mut self, method: &str, name: &str, [line, character]: [u32; 2]) -> Value {
        let position = json!({ "line": line, "character": character });
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "includeDeclaration": true, "diagnostics": [] },
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    pub fn hover(&mut self, position: [u32; 2]) -> String {
        let hover = self.ask_at("hover", "a.elf", position);
        let text = hover["contents"]["value"].as_str().unwrap_or_default();
        text.trim_start_matches("```twelf\n").trim_end_matches("\n```").to_owned()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "languageId": "twelf", "version": self.count, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, change: Value) {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "version": self.count });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    /// The next diagnostics for a file, which for an open one must be of the latest edit.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, latest) = (self.uri(name), self.count);
        let news = self.wait_for(|it| {
            it["params"]["uri"] == uri && it["params"].get("version").is_none_or(|it| it == latest)
        });
        news["params"]["diagnostics"].as_array().unwrap().clone()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Where each of some diagnostics, locations or edits starts.
pub fn starts<'v>(items: impl IntoIterator<Item = &'v Value>) -> Vec<[u64; 2]> {
    let start =
        |it: &Value| ["line", "character"].map(|key| it["range"]["start"][key].as_u64().unwrap());
    items.into_iter().map(start).collect()
}

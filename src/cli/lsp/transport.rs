//! Framing. `lsp_server` has a reader too, but it cannot go on after a malformed message.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use serde_json::{Value, json};

/// A longer message is taken for a wrong length, which would swallow all that follow.
const MOST_BYTES: u64 = 1 << 30;

/// Why a request has no result.
pub struct Refusal(pub ErrorCode, pub String);

pub type Reply<T> = Result<T, Refusal>;

pub fn refuse<T>(reason: impl Into<String>) -> Reply<T> {
    Err(Refusal(ErrorCode::RequestFailed, reason.into()))
}

/// The next sound message, or `None` at the end. Each malformed one gets an error reply.
pub fn receive(input: &mut impl BufRead) -> Option<Message> {
    loop {
        let Some(length) = content_length(input)? else {
            reject(Value::Null, ErrorCode::ParseError, "the header has no valid Content-Length");
            continue;
        };
        let mut body = Vec::new();
        input.take(length).read_to_end(&mut body).ok().filter(|&it| it as u64 == length)?;
        match serde_json::from_slice::<Value>(&body) {
            Err(error) => reject(Value::Null, ErrorCode::ParseError, &error.to_string()),
            Ok(value) => {
                let (id, is_object) = (value.get("id").cloned(), value.is_object());
                match serde_json::from_value(value) {
                    Ok(Message::Notification(_)) if id.is_some() => {}
                    Ok(message) if is_object => return Some(message),
                    _ => {}
                }
                let id = id.filter(|it| it.is_number() || it.is_string()).unwrap_or_default();
                reject(id, ErrorCode::InvalidRequest, "this is no request and no notification");
            }
        }
    }
}

/// Reads a header, or gives `None` at the end. The field may follow what is left of a message whose
/// own length was wrong.
fn content_length(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut is_started) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok().filter(|&it| it <= MOST_BYTES);
        }
        if !line.trim().is_empty() {
            is_started = true;
        } else if is_started {
            return Some(length);
        }
    }
}

/// Unlike a [`Response`], this may have no id.
fn reject(id: Value, code: ErrorCode, message: &str) {
    let error = json!({ "code": code as i32, "message": message });
    write(&json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string());
}

pub fn respond(id: RequestId, reply: Reply<Value>) {
    send(match reply {
        Ok(result) => Response::new_ok(id, result).into(),
        Err(Refusal(code, message)) => Response::new_err(id, code as i32, message).into(),
    });
}

pub fn notify<N: lsp_types::notification::Notification>(parameters: N::Params) {
    send(Notification::new(N::METHOD.into(), parameters).into());
}

/// A client that has gone closes the input too, which ends the server. So errors are ignored.
fn send(message: Message) {
    let _ = message.write(&mut io::stdout().lock());
}

fn write(body: &str) {
    let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = crate::cli::streams::write(io::stdout().lock(), framed.as_bytes());
}

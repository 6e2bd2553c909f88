//! One thread reads messages, so that an edit can interrupt the other, which acts on them in order.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionParams, CodeLensParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentSymbolParams, LogMessageParams, MessageType, PositionEncodingKind, ReferenceParams,
    RenameParams, SemanticTokensParams, TextDocumentPositionParams, WorkspaceSymbolParams,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::text::Encoding;
use super::transport::{self, Refusal, Reply, refuse};
use super::workspace::Workspace;
use super::{actions, symbols};
use crate::LoadOptions;

enum Input {
    Message(Message),
    /// A query has turned out to be at fault.
    Fault,
    End,
}

/// Keeps the interrupt set for as long as an edit waits.
#[derive(Default)]
struct WaitingEdits {
    count: Mutex<isize>,
    interrupt: Arc<AtomicBool>,
}

impl WaitingEdits {
    /// Adds `step` to the count, if the message is an edit.
    fn tally(&self, message: &Message, step: isize) {
        if matches!(message, Message::Notification(it) if it.method == notice::DidChangeTextDocument::METHOD)
        {
            let mut count = self.count.lock().unwrap_or_else(PoisonError::into_inner);
            *count += step;
            self.interrupt.store(*count > 0, Ordering::Relaxed);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Session {
    phase: Phase,
    workspace: Workspace,
    inbox: Sender<Input>,
}

/// As the protocol asks, it fails unless the client shuts it down first.
pub fn serve(mut options: LoadOptions) -> ExitCode {
    let ((inbox, inputs), edits) = (mpsc::channel(), Arc::new(WaitingEdits::default()));
    options.search.limits.interrupt = Some(Arc::clone(&edits.interrupt));
    let (sender, arrivals) = (inbox.clone(), Arc::clone(&edits));
    thread::spawn(move || {
        while let Some(message) = transport::receive(&mut io::stdin().lock()) {
            arrivals.tally(&message, 1);
            sender.send(Input::Message(message))?;
        }
        sender.send(Input::End)
    });
    let mut session = Session { phase: Phase::Starting, workspace: Workspace::new(options), inbox };
    loop {
        let input = inputs.try_recv().or_else(|_| {
            // Only an edit interrupts this, and it is taken up again after that.
            let _ = session.refresh();
            inputs.recv()
        });
        match input.unwrap_or(Input::End) {
            Input::End => break,
            Input::Fault if session.workspace.is_stale => {}
            Input::Fault => session.workspace.publish(),
            Input::Message(message) => {
                edits.tally(&message, -1);
                match message {
                    Message::Notification(it) if it.method == notice::Exit::METHOD => break,
                    Message::Notification(it) => session.heed(it),
                    Message::Request(it) => session.answer(it),
                    Message::Response(_) => {}
                }
            }
        }
    }
    if session.phase == Phase::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Session {
    fn refresh(&mut self) -> Reply<()> {
        let inbox = self.inbox.clone();
        let outcome = self.workspace.refresh(move || _ = inbox.send(Input::Fault));
        outcome.map_err(|_| Refusal(ErrorCode::ContentModified, "the text has changed".into()))
    }

    fn heed(&mut self, Notification { method, params }: Notification) {
        let workspace = &mut self.workspace;
        let outcome = match method.as_str() {
            _ if self.phase != Phase::Serving => return,
            notice::Cancel::METHOD => return self.cancel(parse(params["id"].clone()).ok()),
            notice::DidOpenTextDocument::METHOD => {
                parse(params).map(|it: DidOpenTextDocumentParams| workspace.open(it.text_document))
            }
            notice::DidChangeTextDocument::METHOD => parse(params).map(|it| workspace.change(it)),
            notice::DidCloseTextDocument::METHOD => parse(params)
                .map(|it: DidCloseTextDocumentParams| workspace.close(&it.text_document.uri)),
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => Ok(()),
            _ => return,
        };
        workspace.is_stale = true;
        if let Err(Refusal(_, reason)) = outcome {
            let message = format!("malformed `{method}`: {reason}");
            transport::notify::<notice::LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message,
            });
        }
    }

    /// Only a request that has a job can still be open.
    fn cancel(&mut self, id: Option<RequestId>) {
        for analysis in self.workspace.analyses_mut().filter(|_| id.is_some()) {
            analysis.jobs.retain(|job| job.request != id);
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let out_of_turn = |code, reason: &str| Err(Refusal(code, reason.into()));
        let reply = match (self.phase, method.as_str()) {
            (Phase::Starting, request::Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                out_of_turn(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::ShutDown, _) => {
                out_of_turn(ErrorCode::InvalidRequest, "the server is shut down")
            }
            (_, request::Initialize::METHOD) => {
                out_of_turn(ErrorCode::InvalidRequest, "the server is initialized")
            }
            (_, request::Shutdown::METHOD) => {
                let _ = self.refresh();
                (self.phase, self.workspace) = (Phase::ShutDown, Workspace::default());
                Ok(Value::Null)
            }
            (_, request::ExecuteCommand::METHOD) => {
                match self
                    .refresh()
                    .and_then(|()| self.workspace.execute(id.clone(), parse(params)?))
                {
                    Ok(()) => return,
                    Err(refusal) => Err(refusal),
                }
            }
            _ => self.refresh().and_then(|()| query(&self.workspace, &method, params)),
        };
        transport::respond(id, reply);
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        let offered = parameters["capabilities"]["general"]["positionEncodings"].clone();
        let offered: Vec<PositionEncodingKind> = parse(offered).unwrap_or_default();
        let encoding = offered.iter().find_map(Encoding::named).unwrap_or_default();
        (self.phase, self.workspace.encoding) = (Phase::Serving, encoding);
        let change = lsp_types::TextDocumentSyncKind::INCREMENTAL;
        json!({
            "serverInfo": { "name": "lfvm", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": encoding.kind(),
                "textDocumentSync": { "openClose": true, "change": change, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": {},
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "semanticTokensProvider": { "legend": symbols::legend(), "full": true },
                "codeActionProvider": true,
                "codeLensProvider": { "resolveProvider": false },
                "executeCommandProvider": { "commands": actions::COMMANDS },
            },
        })
    }
}

/// Answers a request that changes nothing. Of a file that is not checked, nothing is known.
fn query(workspace: &Workspace, method: &str, parameters: Value) -> Reply<Value> {
    let cursor = || {
        let TextDocumentPositionParams { text_document, position } = parse(parameters.clone())?;
        Ok(workspace.view(&text_document.uri).map(|view| (view, position)))
    };
    Ok(match method {
        request::HoverRequest::METHOD => json!(cursor()?.map(|(view, at)| view.hover(at))),
        request::GotoDefinition::METHOD => json!(cursor()?.map(|(view, at)| view.definition(at))),
        request::Completion::METHOD => json!(cursor()?.map(|(view, at)| view.completions(at))),
        request::PrepareRenameRequest::METHOD => {
            json!(cursor()?.map(|(view, at)| view.renamable(at)))
        }
        request::References::METHOD => {
            let ReferenceParams { context, .. } = parse(parameters.clone())?;
            json!(cursor()?.map(|(view, at)| view.references(at, context.include_declaration)))
        }
        request::Rename::METHOD => {
            let RenameParams { new_name, .. } = parse(parameters.clone())?;
            let Some((view, at)) = cursor()? else { return refuse("the file is not open") };
            json!(view.rename(at, &new_name)?)
        }
        request::DocumentSymbolRequest::METHOD => {
            let DocumentSymbolParams { text_document, .. } = parse(parameters)?;
            json!(workspace.view(&text_document.uri).map(|view| view.symbols()))
        }
        request::WorkspaceSymbolRequest::METHOD => {
            json!(workspace.symbols(&parse::<WorkspaceSymbolParams>(parameters)?.query))
        }
        request::SemanticTokensFullRequest::METHOD => {
            let SemanticTokensParams { text_document, .. } = parse(parameters)?;
            json!(workspace.view(&text_document.uri).map(|view| view.tokens()))
        }
        request::CodeActionRequest::METHOD => {
            let CodeActionParams { text_document, range, .. } = parse(parameters)?;
            json!(workspace.view(&text_document.uri).map(|view| view.actions(range)))
        }
        request::CodeLensRequest::METHOD => {
            let CodeLensParams { text_document, .. } = parse(parameters)?;
            json!(workspace.view(&text_document.uri).map(|view| view.lenses(&text_document.uri)))
        }
        _ => {
            return Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported")));
        }
    })
}

fn parse<T: DeserializeOwned>(parameters: Value) -> Reply<T> {
    serde_json::from_value(parameters)
        .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

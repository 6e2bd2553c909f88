//! `lfvm lsp`, as an editor meets it.

mod client;

use serde_json::{Value, json};

use self::client::{Client, starts};
use crate::sandbox::{PLUS, Sandbox};

/// From line 6.
const CLAIMS: &str = "%mode plus +M +N -P.\n%worlds () (plus _ _ _).\n%total M (plus M _ _).\n";

fn references(client: &mut Client, position: [u32; 2]) -> Vec<[u64; 2]> {
    starts(client.ask_at("references", "a.elf", position).as_array().unwrap())
}

fn rename(client: &mut Client, name: &str, [line, character]: [u32; 2], new: &str) -> Value {
    let (document, position) =
        (json!({ "uri": client.uri(name) }), json!({ "line": line, "character": character }));
    client.ask(
        "textDocument/rename",
        json!({ "textDocument": document, "position": position, "newName": new }),
    )
}

fn each(items: &Value, field: &str) -> Vec<Value> {
    items.as_array().unwrap().iter().map(|it| it[field].clone()).collect()
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::with(PLUS);
    for (body, code) in [("{oops", -32700), ("[1]", -32600), (r#"{"id": 90}"#, -32600)] {
        client.send(body);
        assert_eq!(client.wait_for(|it| it.get("error").is_some())["error"]["code"], code);
    }
    assert_eq!(client.ask("textDocument/hover", json!(3))["code"], -32602);
    assert_eq!(client.ask("lfvm/unknown", json!({}))["code"], -32601);
    assert_eq!(client.hover([1, 0]), "z : nat.");
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn positions_are_in_the_agreed_encoding() {
    for (offer, column) in [(json!(null), 16), (json!(["utf-8"]), 18), (json!(["utf-32"]), 15)] {
        let capabilities = json!({ "general": { "positionEncodings": offer } });
        let mut client = Client::start(Sandbox::new(), capabilities);
        client.open("a b.elf", "a : type.\r\n𝔸 : type.  x : b.\r\n");
        let faults = client.diagnostics("a b.elf");
        assert_eq!(starts(&faults), [[1, column]]);
        client.change("a b.elf", json!({ "range": faults[0]["range"], "text": "a" }));
        assert!(client.diagnostics("a b.elf").is_empty());
    }
}

#[test]
fn a_configuration_is_checked_with_buffers_before_the_disk() {
    let sandbox = Sandbox::new();
    sandbox.write("sources.cfg", "my lib/a.elf\nb.elf\n");
    sandbox.write("my lib/a.elf", PLUS);
    sandbox.write("b.elf", "one = s z.\n%name nat N.\n");
    let mut client = Client::start(sandbox, json!({}));
    client.open("my lib/a.elf", PLUS);
    assert!(client.diagnostics("my lib/a.elf").is_empty());
    let found = client.ask_at("definition", "b.elf", [0, 8]);
    assert_eq!(
        (&found["uri"], starts([&found])),
        (&json!(client.uri("my lib/a.elf")), vec![[1, 0]])
    );
    let edits = rename(&mut client, "my lib/a.elf", [0, 0], "number");
    assert_eq!(starts(edits["changes"][client.uri("b.elf")].as_array().unwrap()), [[1, 6]]);
    client.change("my lib/a.elf", json!({ "text": PLUS.replace('z', "zero") }));
    assert_eq!(starts(&client.diagnostics("b.elf")), [[0, 8]]);
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("my lib/a.elf") } }),
    );
    assert!(client.diagnostics("b.elf").is_empty());
    client.open("alone.elf", "two = s z.");
    assert_eq!(starts(&client.diagnostics("alone.elf")), [[0, 6]]);
}

#[test]
fn edits_give_what_a_fresh_check_gives() {
    let whole = format!(
        "{PLUS}{CLAIMS}%sig S = {{ t : type. c : t. }}.\n%struct u : S %where {{ t := nat. }}.\n\
         %block b : block {{x:nat}}.\n%solve d : plus z u.c X.\n%infix left 1 plus.\ne : type.\n"
    );
    let (mut client, mut random) = (Client::with(&whole), fastrand::Rng::with_seed(1));
    for round in 0..150 {
        let mut text = whole.clone();
        for _ in 0..random.usize(..3) {
            let at = random.usize(..text.len() - 3);
            text.replace_range(at..at + random.usize(..3), ["", ".", " x", "("][random.usize(..4)]);
        }
        client.change("a.elf", json!({ "text": text }));
        let edited =
            (client.diagnostics("a.elf"), client.ask_at("semanticTokens/full", "a.elf", [0, 0]));
        for method in ["hover", "completion", "definition"] {
            let reply = client.ask_at(method, "a.elf", [random.u32(..16), random.u32(..30)]);
            assert!(reply.get("code").is_none(), "{reply}");
        }
        let name = format!("{round}/a.elf");
        client.open(&name, &text);
        let fresh =
            (client.diagnostics(&name), client.ask_at("semanticTokens/full", &name, [0, 0]));
        assert_eq!((starts(&edited.0), edited.1), (starts(&fresh.0), fresh.1), "{text}");
        client.notify(
            "textDocument/didClose",
            json!({ "textDocument": { "uri": client.uri(&name) } }),
        );
    }
}

#[test]
fn an_endless_query_blocks_nothing_and_a_wrong_count_is_reported() {
    let endless = format!("{PLUS}loop : type. - : loop <- loop.\n%query 1 1 loop.\n");
    let mut client = Client::with(&format!("{endless}bad : nought.\n"));
    assert_eq!(starts(&client.diagnostics("a.elf")), [[8, 6]]);
    let lens = client.ask_at("codeLens", "a.elf", [0, 0]);
    let id = client.request("workspace/executeCommand", lens[0]["command"].clone());
    assert_eq!(client.hover([1, 0]), "z : nat.");
    client.notify("$/cancelRequest", json!({ "id": id }));
    client.wait_for(|it| it["id"] == id);
    client.change("a.elf", json!({ "text": format!("{PLUS}%query 2 * plus z z X.\n") }));
    let faults = std::iter::repeat_with(|| client.diagnostics("a.elf")).find(|it| !it.is_empty());
    assert_eq!(
        faults.unwrap()[0]["message"].as_str().unwrap().lines().next(),
        Some("wrong number of solutions: expected 2, found 1")
    );
}

#[test]
fn hover_shows_reconstructed_types() {
    let more = "p : {n} plus z n n -> type.\nc : p _ (D : plus z z z).\nbad : p nought E -> p (s z) F.\nd : p z (G";
    let mut client = Client::with(&format!("{PLUS}{CLAIMS}{more}"));
    assert_eq!(client.hover([4, 0]), "plus_z : {N:nat} plus z N N.");
    assert_eq!(
        client.hover([8, 11]),
        "plus : nat -> nat -> nat -> type.\n%mode plus +X1 +X2 -X3.\n% total: checked"
    );
    assert_eq!(client.hover([5, 17]), "M : nat");
    assert_eq!(client.hover([9, 15]), "n : nat");
    assert_eq!(client.hover([10, 6]), "_ = z : nat");
    assert_eq!(client.hover([11, 28]), "F : plus z (s z) (s z)");
    assert_eq!(client.hover([12, 9]), "G : plus z z z");
}

#[test]
fn hover_reaches_the_variables_of_a_goal() {
    let more = "%query 1 1 D : plus z z X.\n%query 1 1 sigma [E : plus z z Y] plus Y Y Z.\n";
    let mut client = Client::with(&format!("{PLUS}{more}"));
    assert_eq!(client.hover([6, 11]), "D : plus z z X");
    assert_eq!(client.hover([7, 18]), "E : plus z z Y");
    assert_eq!(client.hover([7, 43]), "Z : nat");
}

#[test]
fn a_configuration_that_lists_a_missing_file_is_reported() {
    let sandbox = Sandbox::with_plus("");
    sandbox.write("sources.cfg", "a.elf\ngone.elf\n");
    let mut client = Client::start(sandbox, json!({}));
    client.open("a.elf", PLUS);
    assert_eq!(starts(&client.diagnostics("sources.cfg")), [[1, 0]]);
    assert_eq!(client.hover([1, 0]), "z : nat.");
}

#[test]
fn names_respect_shadowing() {
    let text = "a : type.\nc : a.\nc : a -> a.\nd = c %c%.\n%abbrev e = [c:a] c.\n%prefix 1 c.\n";
    let mut client = Client::with(text);
    assert_eq!(references(&mut client, [1, 0]), [[1, 0], [3, 6]]);
    assert_eq!(references(&mut client, [3, 4]), [[2, 0], [3, 4], [5, 10]]);
    assert_eq!(references(&mut client, [4, 18]), [[4, 13], [4, 18]]);
    for (position, new) in [([2, 0], "f"), ([0, 0], "d"), ([0, 0], "x y"), ([4, 13], "a")] {
        assert_eq!(rename(&mut client, "a.elf", position, new)["code"], -32803, "{new}");
    }
    let edits = rename(&mut client, "a.elf", [4, 13], "x");
    assert_eq!(
        starts(edits["changes"][client.uri("a.elf")].as_array().unwrap()),
        [[4, 13], [4, 18]]
    );
}

#[test]
fn names_respect_modules() {
    let text = "t : type.\n%sig S = { t : type. c : t -> t. %block b : block {x:t}. }.\n\
                %struct u : S %where { t := t. }.\n%struct v : S.\nd : v.t -> type.\n%worlds (v.b) (d _).\n";
    let mut client = Client::with(text);
    assert_eq!(references(&mut client, [0, 0]), [[0, 0], [2, 28]]);
    assert_eq!(
        references(&mut client, [4, 6]),
        [[1, 11], [1, 25], [1, 30], [1, 53], [2, 23], [4, 6]]
    );
    assert_eq!(references(&mut client, [4, 4]), [[3, 8], [4, 4], [5, 9]]);
    assert_eq!(references(&mut client, [3, 12]), [[1, 5], [2, 12], [3, 12]]);
    assert_eq!(references(&mut client, [5, 11]), [[1, 40], [5, 11]]);
    assert_eq!(client.hover([4, 6]), "v.t : type.");
    assert_eq!(client.hover([1, 51]), "x : t");
    let symbols = client.ask_at("documentSymbol", "a.elf", [0, 0]);
    assert_eq!(each(&symbols, "name"), ["t", "S", "u", "v", "d"]);
    assert_eq!(each(&symbols[1]["children"], "name"), ["t", "c", "b"]);
    assert_eq!(
        each(&client.ask_at("completion", "a.elf", [4, 6])["items"], "label"),
        ["v.c", "v.t"]
    );
}

#[test]
fn completion_symbols_and_tokens_know_what_is_declared() {
    let mut client = Client::with(&format!("{PLUS}c : plus_ .\nplus_later : type.\n%tot"));
    let mut labels = |at| each(&client.ask_at("completion", "a.elf", at)["items"], "label");
    assert_eq!(labels([6, 9]), ["plus_s", "plus_z"]);
    assert_eq!(labels([8, 4]), ["%total"]);
    let found = client.ask("workspace/symbol", json!({ "query": "S_" }));
    assert_eq!(each(&found, "name"), ["plus_z", "plus_s", "plus_later"]);
    let tokens = client.ask_at("semanticTokens/full", "a.elf", [0, 0]);
    assert_eq!(
        tokens["data"].as_array().unwrap()[..15],
        [0, 0, 3, 0, 1, 1, 0, 1, 1, 1, 0, 4, 3, 0, 0]
    );
}

#[test]
fn the_missing_cases_complete_a_proof() {
    let theorem = "zero : {N} plus N z N -> type.\n%mode zero +N -D.\n- : zero z plus_z.\n";
    let claims = "%worlds () (zero _ _).\n%total N (zero N _).\n";
    let mut client = Client::with(&format!("{PLUS}{CLAIMS}{theorem}{claims}"));
    assert_eq!(starts(&client.diagnostics("a.elf")), [[13, 0]]);
    assert!(client.hover([9, 0]).ends_with("totality is not established"));
    let action = client.ask_at("codeAction", "a.elf", [13, 2]);
    let edit = &action[0]["edit"]["changes"][client.uri("a.elf")][0];
    client.change("a.elf", json!({ "range": edit["range"], "text": edit["newText"] }));
    assert_eq!(client.diagnostics("a.elf"), [Value::Null; 0], "{edit}");
    assert!(client.hover([9, 0]).ends_with("total: checked"));
}

#[test]
fn lenses_run_a_query_and_find_a_counterexample() {
    let more =
        "%query 1 * plus (s z) z X.\n%theorem none : forall {N:nat} exists {D:plus N z z} true.\n";
    let mut client = Client::with(&format!("{PLUS}{more}"));
    let lenses = client.ask_at("codeLens", "a.elf", [0, 0]);
    for (lens, expected) in [(0, "X = s z"), (1, "is false")] {
        let outcome = client.ask("workspace/executeCommand", lenses[lens]["command"].clone());
        assert!(outcome.as_str().unwrap().contains(expected), "{outcome}");
    }
}

#[test]
fn names_that_a_where_pairs_are_not_renamed_apart() {
    let mut client = Client::with(
        "nat : type.\n%sig S = { k : nat. }.\n%sig T = { k : nat.  j : nat. }.  %struct a : T.
        %sig V = { %struct m : S. }.  %struct v : V %where { %struct m := a. }.",
    );
    let refusal = rename(&mut client, "a.elf", [1, 11], "w");
    assert!(refusal["message"].as_str().unwrap().contains("may pair this `k`"), "{refusal}");
    assert!(rename(&mut client, "a.elf", [2, 21], "w").get("message").is_none());
}

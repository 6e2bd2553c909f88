//! How the binary describes itself, to people and to shells.

use crate::sandbox::Sandbox;

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run(&["--help"]).exits(0).stdout;
    let rows = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next());
    let commands: Vec<_> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(commands.iter().any(|name| name == "run"), "{help}");
    commands
}

#[test]
fn the_help_of_every_command_has_an_example() {
    let sandbox = Sandbox::new();
    for command in commands(&sandbox) {
        let help = sandbox.run(&[&command, "--help"]).exits(0).stdout;
        let examples = help.split_once("Example").unwrap_or_default().1;
        assert!(examples.contains(&format!("lfvm {command}")), "{help}");
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let sandbox = Sandbox::new();
    let words = [commands(&sandbox), vec!["max-steps".into()]].concat();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&["completions", shell]).exits(0).stdout;
        assert!(words.iter().all(|word| script.contains(word)), "{script}");
    }
    sandbox.run(&["completions", "twelf"]).exits(2);
}

//! The README's example.

use crate::sandbox::Sandbox;

/// Cargo moves the README when it packages this crate, and says where it is.
const README: &str = include_str!(concat!("../../", env!("CARGO_PKG_README")));

#[test]
fn the_commands_print_what_the_readme_shows() {
    let sandbox = Sandbox::new();
    let (_, block) = README.split_once("```console\n").unwrap();
    let (transcript, _) = block.split_once("```").unwrap();
    for step in transcript.split("$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap();
        if let Some(file) = command.strip_prefix("cat ") {
            sandbox.write(file, shown);
            continue;
        }
        let arguments = command.strip_prefix("pagewood ").unwrap();
        match arguments.split_once(" > ") {
            Some((arguments, file)) => {
                let outcome = sandbox.run(arguments).ok();
                sandbox.write(file, outcome.stdout);
                assert_eq!(outcome.stderr, shown, "{command}");
            }
            None => {
                let outcome = sandbox.run(arguments).ok();
                assert_eq!(outcome.stdout + &outcome.stderr, shown, "{command}");
            }
        }
    }
    assert!(std::fs::read_to_string(sandbox.path("tree.html")).unwrap().contains("birds.grams"));
}

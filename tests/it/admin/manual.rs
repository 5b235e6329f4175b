//! The manual against `--help`.

use std::collections::BTreeSet;
use std::fs;

use crate::support::*;

fn flags(text: &str) -> BTreeSet<&str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    words
        .filter(|word| word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic)))
        .collect()
}

#[test]
fn the_manual_has_every_command_and_flag_and_no_other_flag() {
    let place = Place::new();
    let manual = fs::read_to_string(project("docs/usage.md")).unwrap();
    let top = place.coffs(&["--help"]).ok().stdout;
    let listed =
        top.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut helps = top.clone();
    for command in commands.filter(|command| !["", "help"].contains(command)) {
        let help = place.coffs(&[command, "--help"]).ends(0, &["Example"]).stdout;
        assert!(manual.contains(&format!("\n## {command}\n")), "the manual lacks {command}");
        helps += &help;
    }
    let (real, told) = (flags(&helps), flags(&manual));
    assert!(real.len() > 40);
    assert_eq!(real.symmetric_difference(&told).collect::<Vec<_>>(), [&""; 0]);
}

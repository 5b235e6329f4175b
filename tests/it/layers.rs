//! The source tree keeps the order that docs/architecture.md gives.

use std::fs;

use crate::support::{contents, project};

#[test]
fn imports_point_one_way() {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let layers: Vec<_> =
        page.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once("/` |")?.0)).collect();
    assert_eq!((layers.first(), layers.last()), (Some(&"model"), Some(&"cli")));
    let rank = |layer: &str| layers.iter().position(|known| *known == layer);
    for (path, code) in contents(&project("src")) {
        // Tests may build what they need from any layer, and so may the fuzzers' entry points.
        let Some((layer, _)) =
            path.split_once('/').filter(|_| !path.contains("tests") && !path.contains("fuzzing"))
        else {
            continue;
        };
        assert!(rank(layer).is_some(), "src/{layer} is not in the table");
        let code = String::from_utf8(code).unwrap();
        for import in code.split("#[cfg(test)]\nmod tests {").next().unwrap().split("crate::").skip(1) {
            let used = import.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(rank(used) <= rank(layer), "src/{path} imports {used}");
            assert!(
                (layer, used) != ("catalog", "format") && (layer, used) != ("fuse", "format"),
                "src/{path} knows a format"
            );
        }
    }
}

//! Hercules' tape utilities as a second reader and writer.

use std::fs;
use std::process::Command;

use super::*;

/// Runs `command` in a folder that has `image` as `in.aws`. Returns what it printed and the file `out`.
fn run(command: &str, image: &[u8]) -> (String, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.aws"), image).unwrap();
    let mut words = command.split(' ');
    let output = Command::new(words.next().unwrap()).args(words).current_dir(&folder).output();
    let output = output.expect("the hercules package is installed");
    assert!(output.status.success(), "{command}: {output:?}");
    let out = fs::read(folder.path().join("out")).unwrap_or_default();
    (String::from_utf8_lossy(&output.stdout).into(), out)
}

fn our_tape(data: &[u8]) -> Vec<u8> {
    cof_tape(&label(), Arc::new(data.to_vec())).read_vec(0, usize::MAX).unwrap()
}

#[test]
fn hercules_reads_a_cof_tape() {
    let data = pattern(100_000);
    let image = our_tape(&data);
    assert!(run("hetget -u in.aws out 1", &image).1 == data);
    let map = run("hetmap -t in.aws", &image).0;
    let expected = [
        "VOL1COF001",
        "HDR1D26352.M01T01.COFCOF00100010001      0263520000000000000COFFS",
        "HDR2V3276032756 0                     B",
        "File 1: Blocks=3, block size min=80, max=80",
        "File 2: Blocks=4, block size min=1752, max=32760",
        "EOF1D26352.M01T01.COFCOF00100010001      0263520000000000004COFFS",
        "EOF2V3276032756 0                     B",
        "File 3: Blocks=2, block size min=80, max=80",
        "File 4: Blocks=0, block size min=0, max=0",
        "End of tape.",
    ];
    assert_eq!(
        Vec::from_iter(map.lines().map(str::trim_end).skip_while(|line| !line.starts_with("VOL1"))),
        expected
    );
    assert!(run("hetupd -d in.aws out", &image).1 == image, "Hercules writes the same chunk headers");
}

#[test]
fn what_hercules_compresses_or_splits_is_read() {
    let data = pattern(200_000);
    let image = our_tape(&data);
    for option in ["-z", "-b", "-s"] {
        let rewritten = run(&format!("hetupd {option} in.aws out"), &image).1;
        assert_ne!(rewritten.len(), image.len());
        let (datasets, problems) = read(&[rewritten]);
        assert!(datasets[0].bytes == data && problems.is_empty(), "{option}");
    }
    assert_eq!(read(&[run("hetinit out SER001", &[]).1]), (vec![], vec![]));
}

#[test]
fn ibm_formats_are_unblocked_as_hetget_does() {
    for format in formats().into_iter().filter(|format| format.ibm && format.block_len <= 32_760) {
        let image = Pack::Aws.image(&format.tape(&format.blocks(&format.records(&[80, 999, 1, 391, 17]))));
        assert_eq!(run("hetget -u in.aws out 1", &image).1, read(&[image]).0[0].bytes, "{format:?}");
    }
}

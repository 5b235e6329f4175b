//! Other people's burners and dBASE and TIFF readers, run on a mount.

use super::*;

const INDEXES: [&str; 7] = ["PRD", "RTN", "ACT", "CKN", "PRC", "CKA", "ISN"];

#[test]
fn xorriso_and_genisoimage_make_images_that_extract_to_the_same_bytes() {
    let place = Place::new();
    let mount = place.mount(&[&specimen(), "--suite-size", "120K"]);
    let script = "
        xorriso -as mkisofs -quiet -r -o xorriso.iso mount1
        genisoimage -quiet -o genisoimage.iso mount1
        for maker in xorriso genisoimage; do
            xorriso -osirrox on -indev $maker.iso -extract / $maker
            chmod -R u+w $maker
            coffs verify $maker.iso
        done
        isoinfo -R -l -i xorriso.iso | grep -- '-r--r--r-- .* HEADER.TXT'";
    place.shell(script).ok();
    assert_same_files(&mount.path, &place.path("xorriso"));
    assert_same_files(&mount.path, &place.path("genisoimage"));
}

/// Checks with one date and routing number for most, runs of equal keys longer than a page, and rare keys.
fn with_duplicates(count: u64) -> Vec<Check> {
    let check = |n: u64| Check {
        sequence: 999_999_999_999_999 - n * 7919 % 1009,
        cents: if n.is_multiple_of(9) { n } else { n % 3 * 1000 },
        routing: if n.is_multiple_of(50) { "011000015" } else { "123456780" }.into(),
        on_us: format!(
            "{}/{}",
            ["007", "7", "12-34", "99999999999999999", &n.to_string()][n as usize % 5],
            n % 4
        ),
        aux_on_us: (n % 2 * (n % 300)).to_string(),
        date: if n < count / 8 { "20261218" } else { "19991231" }.into(),
        views: Vec::new(),
    };
    (0..count).map(check).collect()
}

/// Walks and seeks `indexes` with Perl's XBase and, but for the text index that it cannot read, with xbase64.
fn check_indexes(cases: &[(&[u64], &[&str])]) {
    let place = Place::new();
    let [perl, cpp] = ["pl", "cpp"].map(|ending| project("tests/tools/ndxcheck").with_extension(ending));
    place.run("g++", &["-w", "-o", "ndxcheck", cpp.to_str().unwrap(), "-lxbase64"]).ok();
    for &(counts, indexes) in cases {
        for &count in counts {
            place.write("day.x9", x9(&with_duplicates(count)));
            let mount = place.mount(&["day.x9", "--no-cache"]);
            let (table, passed) = (format!("{}/COF00001.DBF", mount.arg()), format!("OK rows={count} "));
            for prefix in indexes {
                let index = format!("{}/{prefix}00001.NDX", mount.arg());
                println!("{prefix} of {count} rows");
                place.run("perl", &[perl.to_str().unwrap(), &table, &index]).ends(0, &[&passed]);
                if *prefix != "ACT" {
                    place.run("./ndxcheck", &[&table, &index]).ends(0, &[&passed]);
                }
            }
        }
    }
}

/// A leaf holds 31 numbers or 18 accounts, and an interior page has 32 or 19 children.
#[test]
fn dbase_libraries_walk_and_seek_the_indexes_on_both_sides_of_each_page_boundary() {
    check_indexes(&[
        (&[0, 1, 31, 32, 31 * 32, 31 * 32 + 1], &INDEXES),
        (&[62, 63, 31 * 64, 31 * 64 + 1], &["CKA"]),
        (&[18, 19, 36, 37, 18 * 19, 18 * 19 + 1, 18 * 19 * 19, 18 * 19 * 19 + 1], &["ACT"]),
    ]);
}

#[test]
#[ignore = "large: contrib/test runs it optimized"]
fn dbase_libraries_walk_and_seek_indexes_that_grow_a_fourth_level() {
    check_indexes(&[(&[31 * 32 * 32, 31 * 32 * 32 + 1], &INDEXES)]);
}

#[test]
fn dbfread_dbview_and_dbfdump_read_the_table() {
    let place = Place::new();
    let mount = place.mount(&[project("fixtures/x9/on-us-shapes.x9").to_str().unwrap()]);
    let names = "ITMSEQNUM CAPTSITE PROCDATE CAPTDATE ROUTTRNUM ACCTNUM CHECKNUM PROCCTRL AUXONUS EPC CHECKAMT ITMIMGOFF";
    let values = |row: &serde_json::Value| {
        Vec::from_iter(names.split(' ').map(|name| row[name].to_string().replace('"', ""))).join(" ")
    };
    let expected = Vec::from_iter(rows(&mount.path).iter().map(values));
    assert_eq!(expected.len(), 13);
    let dbfread = "
import dbfread
for row in dbfread.DBF('mount1/COF00001.DBF'):
    print(*(v.strftime('%Y%m%d') if k.endswith('DATE') else v for k, v in row.items()))";
    for ran in [
        place.run("/usr/bin/python3", &["-c", dbfread]),
        place.shell("dbview -b -t -d ' ' mount1/COF00001.DBF"),
        place.shell("dbfdump -r mount1/COF00001.DBF | tail -n +2"),
    ] {
        let lines = ran.ok().stdout;
        let lines = lines.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
        assert_eq!(Vec::from_iter(lines), expected);
    }
}

#[test]
fn libtiff_decodes_a_view_found_by_index_then_row_then_offset() {
    let place = Place::new();
    let mount = place.mount(&[&specimen()]);
    let wanted = &rows(&mount.path)[7];
    let seek = r#"
        use XBase; use XBase::Index;
        my $index = XBase::Index->new("mount1/ISN00001.NDX");
        $index->prepare_select_eq($ARGV[0]);
        my (undef, $record) = $index->fetch;
        my (undef, $offset) = XBase->new("mount1/COF00001.DBF")->get_record($record - 1, "ITMIMGOFF");
        open my $images, "<:raw", "mount1/COF00001.IMG" or die;
        seek $images, $offset, 0;
        <$images> eq "Item\r\n" or die;
        while (<$images>) { last if /^ViewLength/ }
        read $images, my $view, 0 + <$images>;
        open my $out, ">:raw", "view.tif" or die;
        print $out $view;"#;
    place.run("perl", &["-e", seek, &wanted["ITMSEQNUM"].to_string()]).ok();
    assert_eq!(wanted["views"][0][2], digest(&std::fs::read(place.path("view.tif")).unwrap()));
    let decoded = place.shell("tiffcp -c none view.tif plain.tif; tiffinfo -D view.tif");
    assert_eq!(decoded.ends(0, &["CCITT Group 4"]).stderr, "");
}

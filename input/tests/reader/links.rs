//! Links, from tables and captures.

use polychron_input::{Format, Options};
use proptest::prelude::*;

use crate::captures::captures;
use crate::{config, damaged, read_all};

const STORE: &str = "kind = 'links'\n[[pattern]]\nmatch = 'a -> b'";

const TABLES: [&str; 10] = [
    "a b 60\nb c 90.5\n",
    "\u{feff}% sym\r\n# A comment\r\n  a \t b   60\r\n\r\nb c 9.05e1",
    "Time,Amount,To,From\n60,7,b,a\n90.50,,c,b\n,,,\n",
    "src;dst;ts\na;b;60,0\nb;c;90,5\n",
    "Payments of May\n\"source\"\t\"target\"\t\"time\"\n\"a\"\t\"b\"\t60\nb\tc\t90.5\n",
    "# time source target\n60 a b\n90.5 b c\n",
    "a,b,1970-01-01T01:01:00+01:00\nb,c,1970-01-01T00:01:30.5Z\n",
    "time from to\n1970-01-01 00:01:00 a b\n1970-01-01 00:01:30.5 b c\n",
    "# a \"remark\nfrom,to,time,memo\na,b,60,\"two \"\"\r\n\r\nlines, quoted\"\nb,c,90.5,a 5\" disk\n",
    "from,to,time\ra,b,60\rfrom,to,time\rb,c,90.5\r",
];

fn links(input: impl AsRef<[u8]>, options: Options) -> Result<Vec<String>, String> {
    let (batch, _) = read_all(STORE, input, options)?;
    assert!(batch.ends == [batch.symbols.len()] && batch.symbols.links().is_sorted_by_key(|link| link.time));
    Ok(batch.symbols.links().iter().map(|link| format!("{}>{}@{}", link.source, link.target, link.time)).collect())
}

#[test]
fn a_table_gives_the_same_links_however_it_was_saved() {
    for table in TABLES {
        assert_eq!(links(table, Options::default()), Ok(vec!["a>b@60".into(), "b>c@90.5".into()]), "{table}");
    }
    let options = Options { columns: Some("target,source,_,time".parse().unwrap()), ..Options::default() };
    assert_eq!(links("b a 1 1700000000123456789 x", options).unwrap(), ["a>b@1700000000123456789"]);
}

#[test]
fn sorting_keeps_the_order_of_equal_times() {
    let sorted = links("z a 2\ny a -0.1\nx a 2\nw a -0.10", Options { sorts: true, ..Options::default() });
    assert_eq!(sorted.unwrap(), ["y>a@-0.1", "w>a@-0.1", "z>a@2", "x>a@2"]);
}

#[test]
fn a_faulty_line_is_named_with_the_likely_option() {
    for (table, expected) in [
        (
            "a b 5\n\na b 3",
            "in:3: time goes backwards: 3 is 2 earlier than line 1; give --sort, or if another column has the time, --columns",
        ),
        ("1 2 1 50", "in:1: the line has 4 fields, and not 3; to say which is which, give --columns"),
        ("a b 5\na b", "in:2: the line has 2 fields, and a link needs 3"),
        ("a,b,5\na,b,01/02/2024", "in:2: the time `01/02/2024` is no number, and no ISO 8601 date"),
        ("a,b,5\n\"a,b,6\na,b,7", "in:2: a quote is never closed"),
        ("time,to,from\n#VALUE!,a,b", "in:2: the time `#VALUE!` is no number"),
        ("a,b,5\n,b,6", "in:2: the source is empty"),
        ("a b 5\na b 1e19", "in:2: the time `1e19` has more than 19 digits"),
        ("from,to,date,time\n", "in:1: both `date` and `time` could be the time"),
        ("payer,payee,at\na,b,5", "in:2: line 1 looks like a header"),
    ] {
        let error = links(table, Options::default()).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn what_may_mean_something_else_gets_a_note() {
    let store = STORE.replace("a -> b", "<a -> b>[0,1h]");
    for (table, expected) in [
        ("from,to,time\n#general,b,1\na,b,2\n#x,b,3\n# y,b,4", "note: in: 2 comments could be links, from line 2"),
        ("1,2,1\n1,2.0,2\n10.0.0.0,3.0,3", "note: in: line 2: nodes are names, so `2.0` is not `2`"),
        ("0,1,2\na,b,3", "note: in: line 1 is read as a link"),
        ("a b 1715936400000", "warning: in: a bound has a unit, so the time 1715936400000 is read as seconds"),
        (
            "a b 20240101",
            "warning: in: a bound has a unit, so the time 20240101 is read as seconds, but it looks like a day",
        ),
    ] {
        let (_, notes) = read_all(&store, table, Options::default()).unwrap();
        assert!(notes.len() == 1 && notes[0].starts_with(expected), "{notes:?}");
    }
    assert!(read_all(&store, "a b 1715936400", Options::default()).unwrap().1.is_empty());
    assert!(read_all(STORE, "a b 1715936400000", Options::default()).unwrap().1.is_empty());
}

#[test]
fn each_ip_packet_is_a_link() {
    let options = Options { format: Some(Format::Pcap), ..Options::default() };
    for (capture, time) in captures().iter().zip(["1.000002", "1.000000002", "1.000002"].iter().cycle()) {
        let (four, six) = (format!("10.0.0.1>10.0.0.2@{time}"), format!("::>::1@{time}"));
        assert_eq!(links(capture, options).unwrap(), [four.clone(), four.clone(), four, six]);
        assert_eq!(
            read_all(STORE, capture, options).unwrap().1,
            ["note: in: 1 packet without IP addresses gave no link"]
        );
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn damage_gives_links_in_order_or_an_error(table in damaged(TABLES.map(Vec::from).into()), capture in damaged(captures())) {
        for (input, format) in [(table, Format::Table), (capture, Format::Pcap)] {
            let error = links(input, Options { format: Some(format), ..Options::default() }).err();
            prop_assert!(error.is_none_or(|error| error.starts_with("in:")));
        }
    }
}

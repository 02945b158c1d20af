use super::vcd::Vcd;

const MS: u64 = 1_000_000;

/// What follows the first levels, on one line.
fn body(changes: &[(u64, usize, bool)]) -> String {
    let mut file = Vec::new();
    let mut vcd = Vcd::new(&mut file, [("clock", false), ("cs", true)]).unwrap();
    for &(time, pin, level) in changes {
        vcd.set(time, pin, level).unwrap();
    }
    drop(vcd);
    let file = String::from_utf8(file).unwrap();
    file.split_once("#0\n0a\n1b\n")
        .unwrap()
        .1
        .trim()
        .replace('\n', " ")
}

#[test]
fn only_changes_are_written_in_ticks_of_10_ns() {
    let changes = [
        (250, 0, true),
        (250, 1, false),
        (300, 0, true),
        (500, 0, false),
    ];
    assert_eq!(body(&changes), "#25 1a 0b #50 0a #150");
}

#[test]
fn an_idle_day_is_cut_to_half_a_millisecond() {
    let day = 86_400_000 * MS;
    assert_eq!(
        body(&[(day, 0, true), (day + 250, 0, false)]),
        "#50000 1a #50025 0a #50125"
    );
}

#[test]
fn pulses_survive_a_time_that_stands_still_or_goes_back() {
    assert_eq!(
        body(&[(100, 0, true), (100, 0, false), (50, 0, true)]),
        "#10 1a #11 0a #12 1a #112"
    );
}

#[test]
fn names_cannot_break_the_header() {
    let mut file = Vec::new();
    Vcd::new(&mut file, [("a $end\nb", false), ("", true)]).unwrap();
    let file = String::from_utf8(file).unwrap();
    assert!(
        file.contains("$var wire 1 a a__end_b $end\n$var wire 1 b _ $end\n"),
        "{file}"
    );
}

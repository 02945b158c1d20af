//! A line for each row, a field's own alignment, and the clock's language.

use super::*;

fn two_rows() -> Tube {
    Tube::of(Board::of(&format!("rows = ['title', 'time']{BOARD}")))
}

fn rows(tube: &mut Tube) -> [String; 2] {
    [tube.reads(0), tube.reads(1)]
}

#[test]
fn each_line_takes_a_row_if_the_board_names_them() {
    let mut tube = two_rows();
    tube.apply(Change::Text {
        field: Some("time".into()),
        text: "9".into(),
    });
    tube.text("AB\r\n1\n2");
    assert_eq!(rows(&mut tube), ["AB", "1 2"]);
    tube.show("CD\n34", |message| message.timeout = seconds(1));
    assert_eq!(rows(&mut tube), ["CD", "34"]);
    tube.wait(1000);
    tube.text("EF");
    assert_eq!(rows(&mut tube), ["EF", ""]);

    let mut plain = Tube::new("");
    plain.text("AB\n1");
    assert_eq!(rows(&mut plain), ["AB 1", ""]);
}

#[test]
fn each_row_scrolls_by_itself_and_the_longer_decides_the_end() {
    let mut tube = two_rows();
    tube.show("AB\n1234567890", |message| message.passes = 1);
    tube.wait(3400);
    assert_eq!(rows(&mut tube), ["AB", "7890"]);
    tube.wait(100);
    assert_eq!(rows(&mut tube), ["", ""]);
}

fn set_clock(tube: &mut Tube, field: &str, format: &str) {
    tube.apply(Change::Clock {
        field: Some(field.into()),
        format: format.into(),
        blink_colon: false,
    });
}

#[test]
fn a_clock_has_lines_too() {
    let mut tube = two_rows();
    set_clock(&mut tube, "title", "%%n%n%H:%M");
    assert_eq!(rows(&mut tube), ["%n", "12:34"]);
}

const WIDE: &str = "[bus]\nspi = '/dev/spidev0.0'\n[[chip]]\nmodel = 'msm9201'\ncs = 22\n[[field]]\n\
    align = 'center'\ncells = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]";

#[test]
fn the_clock_and_the_base_text_sit_where_their_field_says() {
    let mut tube = Tube::of(Board::of(WIDE));
    set_clock(&mut tube, "", "%Y");
    assert_eq!(tube.reads(0), "     2026");
    tube.text("SONG");
    assert_eq!(tube.reads(0), "     SONG");
    tube.show("VOL", |_| ());
    assert_eq!(tube.reads(0), "VOL");
}

#[test]
fn the_clock_speaks_the_system_s_language() {
    for (locale, format, wanted) in [
        ("de_DE.UTF-8", "%a %d %B", "Mo 02 März"),
        ("de_AT.UTF-8@euro", "%^A", "MONTAG"),
        ("de_DE", "%x", "02.03.2026"),
        ("de_DE", "%l %p", "1 PM"),
        ("en_US.UTF-8", "%X", "01:00:00 PM"),
        ("ru_RU.UTF-8", "%-d %B", "2 марта"),
        ("C.UTF-8", "%x %%a", "03/02/26 %a"),
    ] {
        let mut tube = Tube::of(Board::of(WIDE));
        tube.now.locale = Locale::named(locale).unwrap();
        tube.set_time("2026-03-02T12:00:00Z");
        set_clock(&mut tube, "", format);
        assert_eq!(tube.reads(0).trim(), wanted, "{locale}");
    }
}

#[test]
fn pm_that_has_no_room_is_an_icon_or_else_a_point() {
    let mut tube = Tube::new(
        "[clock]\nfield = 'time'\nformat = '%I:%M %p'\nblink_colon = false\npm_icon = 'play'",
    );
    let seen = |tube: &mut Tube, utc| {
        tube.set_time(utc);
        (tube.reads(1), tube.picture().icons[0].1)
    };
    assert_eq!(
        seen(&mut tube, "2026-06-01T09:59:00Z"),
        ("11:59".into(), false)
    );
    assert_eq!(
        seen(&mut tube, "2026-06-01T10:00:00Z"),
        ("12:00".into(), true)
    );
    tube.show("1", |message| message.field = Some("time".into()));
    assert_eq!(seen(&mut tube, "2026-06-01T10:00:00Z"), ("1".into(), false));

    let mut mock = Tube::of(Board::of(crate::board::MOCK_BOARD));
    set_clock(&mut mock, "time", "%I:%M%P");
    assert_eq!(seen(&mut mock, "2026-06-01T09:59:00Z").0, "11:59");
    assert_eq!(seen(&mut mock, "2026-06-01T19:05:00Z").0, "09:05.");
}

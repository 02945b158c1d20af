//! The text rules, by example.

use unicode_normalization::UnicodeNormalization;

use super::*;

#[test]
fn umlauts_and_turkish_letters_are_readable_composed_or_not() {
    for kind in Kind::ALL {
        let tube = Tube::new(kind, &[NONE; 24]);
        let text = "Größe İstanbul Mötley";
        let expected = match kind {
            Kind::Dots => "Größe Istanbul Mötley",
            _ => "Grosse Istanbul Motley",
        };
        assert_eq!(tube.shows(text), expected);
        assert_eq!(tube.shows(&text.nfd().collect::<String>()), expected);
    }
}

#[test]
fn a_letter_keeps_its_script_where_the_font_has_it() {
    assert_eq!(
        Tube::new(Kind::Dots, &[NONE; 12]).shows("Αθήνα Жук"),
        "Αθηνα Жук"
    );
    assert_eq!(Tube::new(Kind::Seg16, &[NONE; 12]).shows("Жук"), "Zhuk");
}

#[test]
fn the_other_case_comes_before_a_transliteration() {
    let mut tube = Tube::new(Kind::Seg14, &[NONE; 2]);
    tube.define('Ж', "h i j k l m");
    assert_eq!(tube.lit("ж"), [tube.shape("h i j k l m"), NONE]);
}

#[test]
fn what_cannot_be_shown_gets_a_visible_stand_in() {
    for kind in Kind::ALL {
        let tube = Tube::new(kind, &[NONE; 8]);
        assert_eq!(tube.shows("\u{e000}\0\x1b\x7f\u{9b}"), "\u{fffd}".repeat(5));
    }
}

#[test]
fn white_space_is_a_blank_and_invisible_characters_take_no_cell() {
    let tube = Tube::new(Kind::Seg16, &[NONE; 12]);
    assert_eq!(tube.shows("A\tB\r\nC\u{a0}D\nE"), "A B C D E");
    assert_eq!(
        tube.shows("\u{feff}A\u{200b}Q\u{301}\u{202e}\u{ad}♥\u{fe0f}"),
        "AQ♥"
    );
}

#[test]
fn a_trailing_newline_does_not_make_text_overflow() {
    let tube = Tube::new(Kind::Seg7, &[NONE; 2]);
    assert!(!tube.strip("12\n").overflows());
    assert!(!tube.strip("12\r\n").overflows());
    assert!(tube.strip("12 ").overflows());
}

#[test]
fn a_decimal_point_joins_its_digit() {
    let tube = Tube::new(Kind::Seg7, &[DP; 3]);
    let expected = ["b c", "a b d e g dp", "a c d f g"].map(|shape| tube.shape(shape));
    assert_eq!(tube.lit("12.5"), expected);
    assert!(!tube.strip("12.5.").overflows());
}

#[test]
fn no_dot_is_lost() {
    let tube = Tube::new(Kind::Seg7, &[DP; 4]);
    let [one, two] = ["b c", "a b d e g"].map(|shape| tube.shape(shape));
    assert_eq!(tube.lit("1..2"), [one | DP, DP, two, NONE]);
    assert_eq!(tube.lit(".1"), [DP, one, NONE, NONE]);
    let plain = Tube::new(Kind::Seg7, &[NONE; 4]);
    assert_eq!(plain.lit("1.2"), [one, plain.shape("d"), two, NONE]);
}

#[test]
fn a_colon_joins_only_the_cell_that_has_one() {
    let clock = Tube::new(Kind::Seg7, &[NONE, COLON, NONE, NONE]);
    assert!(!clock.strip("12:34").overflows());
    assert!(clock.strip("123:4").overflows());
    let right = clock.strip("9:41").still(Align::Right);
    assert_eq!(clock.reads(&right, ""), " 9:41");
}

#[test]
fn text_is_aligned_or_cut_to_the_same_side() {
    let tube = Tube::new(Kind::Dots, &[NONE; 5]);
    let aligned = |text| {
        let aligns = [Align::Left, Align::Center, Align::Right];
        aligns.map(|align| tube.reads(&tube.strip(text).still(align), ""))
    };
    assert_eq!(aligned("AB"), ["AB", " AB", "   AB"]);
    assert_eq!(aligned("123456789"), ["12345", "34567", "56789"]);
}

#[test]
fn a_loop_scrolls_by_cells_and_comes_round_after_a_gap() {
    let tube = Tube::new(Kind::Seg7, &[DP; 4]);
    let strip = tube.strip(".12.34");
    let turn = (0..strip.loop_steps()).map(|step| tube.reads(&strip.window(step, true), ""));
    let expected = [
        ".12.3", "12.34", "2.34", "34", "4", "    .", "   .1", "  .12.",
    ];
    assert_eq!(turn.collect::<Vec<_>>(), expected);
    assert_eq!(strip.last_step(), 1);
    assert_eq!(tube.seen(&strip.window(5, false)), [NONE; 4]);
}

#[test]
fn a_title_that_is_sent_again_makes_an_equal_strip() {
    let tube = Tube::new(Kind::Seg16, &[DP; 4]);
    assert_eq!(tube.strip("Mötley"), tube.strip("Mo\u{308}tley\n"));
    assert_ne!(tube.strip("Mötley"), tube.strip("Mötley Crüe"));
}

#[test]
fn the_longest_text_scrolls_to_its_end() {
    let tube = Tube::new(Kind::Dots, &[NONE; 4]);
    let strip = tube.strip(&("x".repeat(MAX_CHARS - 3) + "END"));
    assert_eq!(strip.last_step(), MAX_CHARS - 4);
    assert_eq!(tube.reads(&strip.still(Align::Right), ""), "xEND");
}

#[test]
fn a_defined_glyph_overrides_one_kind_until_it_is_removed() {
    let mut tube = Tube::new(Kind::Seg7, &[NONE]);
    tube.glyphs.define(Kind::Seg14, '1', tube.shape("a"));
    tube.define('7', "a b c f");
    assert_eq!(tube.lit("1"), [tube.shape("b c")]);
    assert_eq!(tube.lit("7"), [tube.shape("a b c f")]);
    assert_eq!(tube.read(&[tube.shape("a b c")], "7"), "\u{fffd}");
    tube.glyphs.reset('7', &Glyphs::default());
    assert_eq!(tube.lit("7"), [tube.shape("a b c")]);
}

#[test]
fn a_glyph_of_marks_alone_joins_like_a_mark() {
    let mut tube = Tube::new(Kind::Seg7, &[DP; 2]);
    tube.define(',', "dp");
    assert_eq!(tube.lit("1,5"), tube.lit("1.5"));
}

#[test]
fn a_dot_after_a_glyph_with_its_own_dot_takes_a_cell() {
    let mut tube = Tube::new(Kind::Seg7, &[DP; 2]);
    tube.define('!', "b dp");
    assert_eq!(tube.lit("!."), [tube.shape("b dp"), DP]);
    assert_eq!(tube.read(&tube.lit("!."), ""), "!.");
}

#[test]
fn the_hint_tells_equal_shapes_apart_by_position() {
    let tube = Tube::new(Kind::Seg7, &[NONE; 6]);
    assert_eq!(tube.read(&tube.lit("SOS505"), ""), "505505");
    assert_eq!(tube.shows("SOS505"), "SOS505");
    let right = tube.strip("5 S").still(Align::Right);
    assert_eq!(tube.reads(&right, "5 S"), "   5 S");
    let text = "50 SOLO 105";
    assert_eq!(
        tube.reads(&tube.strip(text).window(4, true), text),
        "OLO 10"
    );
    assert_eq!(
        tube.reads(&tube.strip(text).window(10, true), text),
        "5   50"
    );
}

#[test]
fn the_hint_does_not_hide_a_wrong_pattern() {
    let tube = Tube::new(Kind::Seg7, &[DP; 3]);
    assert_eq!(tube.read(&tube.lit("321"), "123"), "321");
    assert_eq!(tube.read(&tube.lit("12"), "1.23"), "12");
    assert_eq!(tube.read(&[tube.shape("a c")], "7"), "\u{fffd}");
}

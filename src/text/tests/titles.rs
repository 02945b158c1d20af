//! Song titles and station names, in the scripts and signs that they come in.

use super::*;

#[track_caller]
fn assert_shown(kind: Kind, cases: &[(&str, &str)]) {
    let tube = Tube::new(kind, &[NONE; 40]);
    let shown = cases.iter().map(|(sent, _)| tube.shows(sent));
    let wanted = cases.iter().map(|(_, shown)| *shown);
    assert_eq!(shown.collect::<Vec<_>>(), wanted.collect::<Vec<_>>());
}

#[test]
fn kana_are_katakana_on_dots() {
    assert_shown(
        Kind::Dots,
        &[
            ("ラーメン", "ラーメン"),
            ("きっと", "キット"),
            ("ｽｰﾊﾟｰ", "スーハ゜ー"),
            ("ありがとう", "アリカ゛トウ"),
            ("「ＹＯＡＳＯＢＩ」", "「YOASOBI」"),
        ],
    );
    let tube = Tube::new(Kind::Dots, &[NONE; 2]);
    for kana in ('ぁ'..='ゖ').chain('ァ'..='ヶ') {
        let shown = tube.shows(&kana.to_string());
        assert!(shown.starts_with(|c| ('ァ'..='ヶ').contains(&c)), "{kana}");
    }
}

#[test]
fn kana_are_spelled_out_on_segments() {
    assert_shown(
        Kind::Seg16,
        &[
            ("ラーメン", "raamen"),
            ("きっと", "kitto"),
            ("ｽｰﾊﾟｰ", "suupaa"),
            ("きゃりーぱみゅぱみゅ", "kyariipamyupamyu"),
            ("マッチ しょうじょ", "matchi shoujo"),
            ("ファンタジー ウィンク パーティー", "fantajii winku paatii"),
            ("こんや あっ!", "kon'ya a!"),
            ("プラスティック・ラヴ", "purasutikku-ravu"),
        ],
    );
}

#[test]
fn only_chinese_text_gets_chinese_readings() {
    assert_shown(
        Kind::Seg16,
        &[
            ("夜に駆ける", "\u{fffd}ni\u{fffd}keru"),
            ("月亮 (live)", "Yue Liang (live)"),
        ],
    );
    assert_shown(Kind::Dots, &[("夜に駆ける", "\u{fffd}ニ\u{fffd}ケル")]);
}

#[test]
fn an_emoji_without_a_glyph_leaves_no_gap() {
    assert_shown(
        Kind::Seg16,
        &[
            ("Love 🔥 Mix", "Love Mix"),
            ("🎧 lofi ☕✨", "lofi"),
            ("We 👨\u{200d}👩\u{200d}👧 are 👍🏽 🇩🇪 one", "We are one"),
            ("I ❤\u{fe0f} FM 1\u{fe0f}\u{20e3}", "I ❤ FM 1"),
        ],
    );
    assert!(
        !Tube::new(Kind::Seg16, &[NONE; 3])
            .strip("Hot 🔥")
            .overflows()
    );
}

#[test]
fn signs_and_letters_do_not_become_other_words() {
    assert_shown(
        Kind::Seg16,
        &[
            ("Kırık", "Kirik"),
            ("20℃ 21º Nº5", "20°C 21° No5"),
            ("£3.50 ¥300 5€", "L3.50 Y300 5EUR"),
            ("8½ 10² 2¹⁶ m²", "8 1/2 10^2 2^16 m2"),
            ("¿Qué? ★ F♯ A♯ ∞", "Que? * F# A# oo"),
            ("Gəl • Don’t — “Go”…", "Gel - Don't - \"Go\"..."),
            ("Sigur Rós Þú Łódź", "Sigur Ros Thu Lodz"),
            ("حبيبي يا", "hbyby ya"),
            ("„Ja“ ➡ ℹ", "\"Ja\" → i"),
            ("いすゞ こゝろ", "isuzu kokoro"),
            ("שלום עולם", "shlvm 'vlm"),
            ("तुम ही हो", "tum hii ho"),
            ("강남스타일", "gangnamseutail"),
            ("아이유", "aiyu"),
            ("𝐋𝐨𝐟𝐢 \u{10ffff}", "Lofi \u{fffd}"),
        ],
    );
}

#[test]
fn right_to_left_text_is_laid_out_from_the_right() {
    let reversed = |text: &str| text.chars().rev().collect::<String>();
    let (peace, world) = (reversed("שלום"), reversed("עולם"));
    assert_shown(
        Kind::Dots,
        &[
            ("שָׁלוֹם עולם", &format!("{world} {peace}")),
            ("שלום 88 (עולם)", &format!("({world}) 88 {peace}")),
            ("FM: שלום", &format!("FM: {peace}")),
        ],
    );
    let mut tube = Tube::new(Kind::Seg7, &[NONE; 2]);
    tube.define('ب', "d");
    tube.define('ا', "b");
    assert_eq!(tube.lit("با"), [tube.shape("b"), tube.shape("d")]);
}

#[test]
fn it_scrolls_from_its_first_word_to_its_last() {
    let (tube, text) = (Tube::new(Kind::Dots, &[NONE; 4]), "שלום עולם");
    let strip = tube.strip(text);
    let word = |step, looping| -> String {
        let shown = tube.reads(&strip.window(step, looping), text);
        shown.chars().rev().collect()
    };
    for looping in [false, true] {
        assert_eq!([word(0, looping), word(5, looping)], ["שלום", "עולם"]);
    }
    assert_eq!(word(strip.loop_steps(), true), "שלום");
}

//! What users stored with an earlier release.

use std::fs;

use serde_json::json;

use crate::support::{ROOT, Rig};

#[test]
fn every_released_board_loads_and_shows_text_as_it_was_sent() {
    let boards = fs::read_dir(format!("{ROOT}/tests/released/boards")).unwrap();
    let boards: Vec<_> = boards.map(|board| board.unwrap().path()).collect();
    assert_eq!(boards.len(), 8);
    for board in boards {
        let rig = Rig::mock(&fs::read_to_string(&board).unwrap());
        rig.ctl(&["text", "Hello"]);
        assert_eq!(rig.tube()[0], "Hello", "{}", board.display());
        rig.assert_no_rule_broken();
    }
}

#[test]
fn a_released_state_file_opens_whole() {
    let mut rig = Rig::with_bus();
    let released = |name: &str| fs::read(format!("{ROOT}/tests/released/{name}")).unwrap();
    rig.write_board(released("boards/mock.toml"));
    fs::write(rig.path("state/state.json"), released("state.json")).unwrap();
    rig.start_mock(&[]);

    let tube = rig.tube();
    assert_eq!(tube[0], "      ≡ Door");
    assert!(tube[1].parse::<u16>().unwrap() >= 2025, "the year");
    assert_eq!(rig.json(&["brightness"])["brightness"], 40.0);
    let icons = rig.json(&["icon"]);
    let states = [0, 1, 2].map(|icon| icons["icons"][icon]["state"].clone());
    assert_eq!(json!(states), json!(["on", "off", "blink"]));
    rig.ctl(&["hide", "door"]);
    assert_eq!(rig.tube()[0], "Pink Floyd");
}

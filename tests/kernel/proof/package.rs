//! What dpkg does to a running system.

use crate::rig::{assert_contains, guest};

const INSTALL: &str = "dpkg --install /root/vfdd.deb";

#[test]
fn an_upgrade_keeps_the_board_file_and_the_text_and_restarts_the_daemon() {
    let mut guest = guest();
    let panel = guest.start_showing("HELP");
    let (board, pid) = (guest.run("cat /etc/vfdd/board.toml"), guest.unit("MainPID"));

    // dpkg takes a package that is already installed through the steps of an upgrade.
    guest.run(INSTALL);
    assert_eq!(guest.run("cat /etc/vfdd/board.toml"), board);
    assert_eq!(guest.unit("ActiveState"), "active");
    assert_ne!(guest.unit("MainPID"), pid);
    assert_eq!(panel.text(), "HELP");
}

#[test]
fn a_purge_darkens_the_tube_and_a_fresh_install_says_what_is_next() {
    let mut guest = guest();
    let panel = guest.start_showing("HELP");
    guest.run("dpkg --purge vfdd");
    let left_behind = guest.run("find /etc -name '*vfdd*' -o -name board.toml");
    guest.run("rm -r /etc/vfdd");
    let advice = guest.run(INSTALL);

    assert_eq!(panel.text(), "dark");
    assert_eq!(left_behind, "/etc/vfdd\n/etc/vfdd/board.toml");
    assert_contains(&advice, "/etc/vfdd/board.toml");
    assert_eq!(guest.unit("UnitFileState"), "enabled");
}

//! The D-Bus clients in examples/.

use crate::support::{Process, ROOT, Rig, example, text};

#[test]
fn the_busctl_one_liners_work() {
    let rig = Rig::mock(&example("mock"));
    let output = rig
        .command(format!("{ROOT}/examples/busctl.sh"))
        .arg("--user")
        .output()
        .unwrap();
    assert_eq!(
        text(&output.stdout),
        "s \"HELLO\"\nay 6 0 0 0 0 0 0\n",
        "{output:?}"
    );
    assert_eq!(
        (rig.tube()[0].as_str(), rig.ctl(&["brightness"]).as_str()),
        ("HELLO", "40\n")
    );
}

#[test]
fn the_python_client_counts_with_the_knob() {
    let rig = Rig::mock(&example("mock"));
    let counter = Process::spawn(
        rig.command(format!("{ROOT}/examples/counter.py"))
            .arg("--session"),
    );
    rig.wait_for_text("           0");
    rig.ctl(&["mock", "turn", "12"]);
    rig.wait_for_text("          12");
    rig.ctl(&["mock", "key", "stop"]);
    rig.wait_for_text("           0");
    drop(counter);
    rig.wait_for_text("VFDD READY");
}

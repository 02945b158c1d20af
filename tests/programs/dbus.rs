use std::{env, fs};

use futures_util::StreamExt;
use rustix::process::Signal;
use serde_json::json;
use zbus::Connection;
use zbus::connection::Builder;

use crate::support::{ROOT, Rig, Talker, example, text, wait_until};

fn with_connection(rig: &Rig, act: impl AsyncFnOnce(Connection)) {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    runtime.block_on(async {
        act(Builder::address(rig.bus_address().as_str())
            .build()
            .await
            .unwrap())
        .await
    });
}

fn call(interface: &str, member: &str) -> zbus::message::Builder<'static> {
    let call = zbus::Message::method_call("/io/vfdd1", member.to_owned());
    call.destination("io.vfdd1")
        .interface(format!("io.vfdd1.{interface}"))
}

fn set_brightness(level: f64) -> zbus::Result<zbus::Message> {
    let set = zbus::Message::method_call("/io/vfdd1", "Set").destination("io.vfdd1");
    let arguments = ("io.vfdd1.Display", "Brightness", zbus::Variant::from(level));
    set.interface("org.freedesktop.DBus.Properties")
        .build(&arguments)
}

/// Returns when the calls sent so far have been handled.
async fn round_trip(bus: &Connection) {
    let display = Some("io.vfdd1.Display");
    bus.call_method(Some("io.vfdd1"), "/io/vfdd1", display, "Hide", &"")
        .await
        .unwrap();
}

/// Run with VFDD_BLESS=1 after changing an interface.
#[test]
fn the_documented_interfaces_are_the_live_ones() {
    let rig = Rig::mock(&example("mock"));
    let mut busctl = rig.command("busctl");
    busctl.args([
        "--user",
        "introspect",
        "--xml-interface",
        "io.vfdd1",
        "/io/vfdd1",
    ]);
    let live = text(&busctl.output().unwrap().stdout);
    let interfaces = live.split_inclusive("</interface>\n");
    let mut ours: Vec<&str> = interfaces
        .filter_map(|xml| Some(&xml[xml.find("  <interface name=\"io.vfdd1")?..]))
        .collect();
    ours.sort_unstable();
    let live = format!("<node name=\"/io/vfdd1\">\n{}</node>\n", ours.concat());

    let path = format!("{ROOT}/docs/io.vfdd1.xml");
    if env::var_os("VFDD_BLESS").is_some() {
        fs::write(&path, &live).unwrap();
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), live);
    assert!(
        rig.command("xmllint")
            .args(["--noout", &path])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_bad_argument_gets_a_named_error_and_changes_nothing() {
    let rig = Rig::mock(&example("ml9209"));
    rig.ctl(&["text", "KEEP"]);
    let before = (rig.json(&["status"]), rig.json(&["show"]));
    with_connection(&rig, async |bus| {
        let show = |name: &str, value: zbus::Variant| {
            call("Display", "Show").build(&("X", std::collections::HashMap::from([(name, value)])))
        };

        let calls = [
            (
                call("Display", "SetText").build(&"x".repeat(4097)),
                "LimitExceeded",
            ),
            (
                call("Display", "SetIcon").build(&("nope", true)),
                "UnknownName",
            ),
            (
                call("Display", "SetMeter").build(&("text", f64::NAN)),
                "InvalidArgument",
            ),
            (
                call("Display", "DefineGlyph").build(&("ab", "a")),
                "InvalidArgument",
            ),
            (
                call("Display", "Fade").build(&(10.0, f64::INFINITY)),
                "InvalidArgument",
            ),
            (show("timeout", (-1.0).into()), "InvalidArgument"),
            (show("timeout", 1e300.into()), "InvalidArgument"),
            (show("timout", 1.0.into()), "InvalidArgument"),
            (show("align", "middle".into()), "InvalidArgument"),
            (show("priority", "high".into()), "InvalidArgument"),
            (show("field", "nope".into()), "UnknownName"),
            (set_brightness(101.0), "InvalidArgument"),
            (call("Adc", "Read").build(&()), "NotSupported"),
            (
                call("Probe", "Shift").build(&("ml9209", 1_u8, 7_u8)),
                "InvalidArgument",
            ),
        ];
        let mut replies = zbus::MessageStream::from(&bus);
        for (call, expected) in calls {
            let call = call.unwrap();
            bus.send(&call).await.unwrap();
            let reply = loop {
                let reply = replies.next().await.unwrap().unwrap();
                if reply.header().reply_serial().is_some() {
                    break reply;
                }
            };
            let name = reply.header().error_name().map(ToString::to_string);
            assert_eq!(name, Some(format!("io.vfdd1.Error.{expected}")), "{call}");
        }
    });
    assert_eq!((rig.json(&["status"]), rig.json(&["show"])), before);
}

#[test]
fn calls_that_do_not_wait_for_their_replies_keep_their_order() {
    let rig = Rig::mock(&example("ml9211"));
    with_connection(&rig, async |bus| {
        for count in 0..100 {
            bus.send(
                &call("Display", "SetText")
                    .build(&count.to_string())
                    .unwrap(),
            )
            .await
            .unwrap();
        }
        round_trip(&bus).await;
    });
    assert_eq!(rig.tube(), ["99"]);
}

#[test]
fn a_client_that_dies_in_the_middle_of_a_call_leaves_nothing_bound_behind() {
    let rig = Rig::mock(&example("ml9209"));
    rig.ctl(&["text", "BASE"]);
    // The daemon sees the calls only when their sender has long gone.
    rig.signal(Signal::STOP);
    with_connection(&rig, async |bus| {
        let bound = std::collections::HashMap::from([("bound", zbus::Variant::from(true))]);
        bus.send(&call("Display", "Show").build(&("GHOST", bound)).unwrap())
            .await
            .unwrap();
        bus.send(&call("Probe", "AllOn").build(&()).unwrap())
            .await
            .unwrap();
        bus.send(&call("Display", "SetIcon").build(&("play", true)).unwrap())
            .await
            .unwrap();
        bus.close().await.unwrap();
    });
    rig.signal(Signal::CONT);
    wait_until("the last call", || {
        rig.json(&["icon"])["icons"][0]["state"] == "on"
    });
    rig.wait_for_text("BASE");
    assert_eq!(rig.json(&["status"])["messages"], json!([]));
}

#[test]
fn properties_announce_their_changes() {
    let rig = Rig::mock(&example("mock"));
    let mut busctl = rig.command("busctl");
    busctl.args([
        "--user",
        "monitor",
        "--json=short",
        "--match",
        "member=PropertiesChanged",
    ]);
    let monitor = Talker::spawn(busctl);
    monitor.line_with("Monitoring");
    let changes: [(&[&str], &str); 8] = [
        (&["text", "NEW"], r#""Text":{"type":"s","data":"NEW"}"#),
        (&["text", "--id", "a", "NEW"], r#"["Messages"]"#),
        (
            &["brightness", "30", "--fade", "0.1"],
            r#""Brightness":{"type":"d","data":3"#,
        ),
        (&["power", "off"], r#""Power":{"type":"b","data":false}"#),
        (&["icon", "play", "blink"], r#"["play","blink"]"#),
        (
            &["mock", "key", "menu"],
            r#""PressedKeys":{"type":"as","data":["menu"]}"#,
        ),
        (
            &["mock", "turn", "1"],
            r#""Position":{"type":"x","data":1}"#,
        ),
        (&["mock", "fault", "data-low"], "stuck low"),
    ];
    for (arguments, announced) in changes {
        rig.ctl(arguments);
        monitor.line_with(announced);
    }
}

#[test]
fn a_change_is_announced_once_and_a_set_that_changes_nothing_not_at_all() {
    let rig = Rig::mock(&example("mock"));
    let mut busctl = rig.command("busctl");
    busctl.args([
        "--user",
        "monitor",
        "--json=short",
        "--match",
        "member=PropertiesChanged",
    ]);
    let monitor = Talker::spawn(busctl);
    monitor.line_with("Monitoring");
    for (property, value) in [("Brightness", ["d", "30"]), ("Power", ["b", "false"])] {
        for _ in 0..2 {
            rig.busctl("set-property", "Display", &[property, value[0], value[1]]);
        }
        assert!(monitor.line_with("PropertiesChanged").contains(property));
    }
    rig.ctl(&["text", "LAST"]);
    assert!(monitor.line_with("PropertiesChanged").contains("LAST"));
}

#[test]
fn a_wrong_set_gets_the_standard_error() {
    let rig = Rig::mock(&example("mock"));
    with_connection(&rig, async |bus| {
        for (interface, property, expected) in [
            ("Display", "Text", "PropertyReadOnly"),
            ("Input", "Position", "PropertyReadOnly"),
            ("Adc", "Channels", "PropertyReadOnly"),
            ("Display", "Brightness", "InvalidArgs"),
            ("Display", "Colour", "UnknownProperty"),
            ("Lamp", "Text", "UnknownInterface"),
        ] {
            let arguments = (
                format!("io.vfdd1.{interface}"),
                property,
                zbus::Variant::from("X"),
            );
            let properties = Some("org.freedesktop.DBus.Properties");
            let reply =
                bus.call_method(Some("io.vfdd1"), "/io/vfdd1", properties, "Set", &arguments);
            let error = reply.await.unwrap_err().to_string();
            assert!(
                error.starts_with(&format!("org.freedesktop.DBus.Error.{expected}")),
                "{error}"
            );
        }
    });
}

#[test]
fn a_nul_from_the_board_file_or_the_saved_state_does_not_reach_the_bus() {
    let mut rig = Rig::with_bus();
    let state = r#"{"version":1,"panel":{"fields":[{"name":"text"}],"messages":[{"text":"\u0000","id":"a\u0000"}]}}"#;
    fs::write(rig.path("state/state.json"), state).unwrap();
    rig.write_board(format!(
        "text = \"A\\u0000B\"\n{}\n[glyphs]\n\"\\u0000\" = 'a d'",
        example("ml9209")
    ));
    assert!(
        rig.ctl(&["check", "board.toml"])
            .contains("warning: `text` has a NUL")
    );
    rig.start_mock(&[]);
    let status = rig.json(&["status"]);
    assert_eq!(
        [&status["text"], &status["messages"][0]["id"]],
        ["A\u{FFFD}B", "a\u{FFFD}"]
    );
    assert!(rig.log().contains("has a NUL"));
    assert!(
        rig.ctl(&["test", "--dark"])
            .contains("Found: `text` has a NUL")
    );
}

#[test]
fn a_failed_transfer_reaches_the_caller_and_the_status() {
    let rig = Rig::mock(&example("nju3426"));
    rig.ctl(&["mock", "fault", "transfer"]);
    assert!(
        rig.ctl_fails(1, &["text", "LATER"])
            .contains("transfer on /dev/spidev0.0 failed")
    );
    assert!(rig.ctl(&["status"]).contains("Input/output error"));
    rig.ctl(&["mock", "fault", "transfer", "off"]);
    rig.wait_for_text("LATER");
    assert_eq!(rig.json(&["status"])["health"], "ok");
}

#[test]
fn a_method_does_not_overtake_a_property_that_was_set_before_it() {
    let rig = Rig::mock(&example("ml9211"));
    for _ in 0..20 {
        with_connection(&rig, async |bus| {
            let dark = set_brightness(0.0).unwrap();
            let fade_in = call("Display", "Fade").build(&(80.0, 0.1)).unwrap();
            bus.send_all(&[dark, fade_in]).await.unwrap();
            round_trip(&bus).await;
        });
        assert_eq!(rig.ctl(&["brightness"]), "80\n");
    }
}

#[test]
fn a_reply_that_outgrows_the_socket_s_buffer_arrives_whole() {
    let rig = Rig::mock(&format!("{}#{}\n", example("mock"), "x".repeat(900_000)));
    let board = rig.busctl("call", "Probe", &["GetBoard"]);
    assert_eq!(
        board[0],
        std::fs::read_to_string(rig.path("board.toml")).unwrap()
    );
}

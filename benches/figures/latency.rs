//! From a request to the finished frame, beside LCDd.

use std::time::Duration;

use crate::bus::Bus;
use crate::peers::{Client, Lcdd, port};
use crate::samples::{Samples, random_pause};
use crate::support::Rig;
use crate::{Figure, boards};

const REQUESTS: usize = 200;
/// LCDd draws this often.
const TICK: Duration = Duration::from_millis(125);
/// Each cell differs between the two.
const TEXTS: [&str; 2] = ["ABCDEFGHIJKLMNOP", "BCDEFGHIJKLMNOPQ"];

fn widget_set(text: &str) -> String {
    format!("widget_set s w 1 1 {text}\n")
}

fn texts() -> impl Iterator<Item = &'static str> {
    TEXTS.into_iter().cycle().take(REQUESTS)
}

fn lcdd() -> Samples {
    let rig = Rig::empty();
    let mut lcdd = Lcdd::start(&rig, 16);
    let mut client = Client::showing(lcdd.port, "");
    let mut samples = Samples::default();
    for text in texts() {
        random_pause(TICK);
        samples.time(|| {
            client.write(widget_set(text));
            while lcdd.next_row().unwrap() != text {}
        });
        assert_eq!(client.reply(), "success");
    }
    samples
}

/// vfdd answers when the frame is on the wire. The pause lets it fall asleep, as it would in use.
fn vfdd(rig: &Rig, mut request: impl FnMut(&str)) -> Samples {
    let mut samples = Samples::default();
    for text in texts() {
        random_pause(TICK / 2);
        samples.time(|| request(text));
    }
    assert_eq!(rig.tube(), [TEXTS[1]]);
    samples
}

fn over_lcdproc(model: &str) -> Samples {
    let rig = Rig::mock(&boards::character_chip(model));
    let mut client = Client::showing(port(&rig), "");
    vfdd(&rig, |text| {
        client.write(widget_set(text));
        assert_eq!(client.reply(), "success");
    })
}

fn over_dbus(model: &str) -> Samples {
    let rig = Rig::mock(&boards::character_chip(model));
    let bus = Bus::connect(&rig);
    vfdd(&rig, |text| bus.set_text(text))
}

pub fn measure() -> Vec<Figure> {
    let theirs = lcdd().median_ms();
    let figure = |what: &str, samples: Samples| {
        let ours = samples.median_ms();
        let share = theirs / ours;
        let stretch = if share >= 100.0 {
            ""
        } else {
            "; 1/100 is not reached"
        };
        Figure {
            what: format!("request to finished frame, median: {what}"),
            goal: format!("1/50 of LCDd's {theirs:.0} ms; then 1/100"),
            result: format!("{ours:.2} ms, 1/{:.0}{stretch}", share.floor()),
            met: share >= 50.0,
        }
    };
    vec![
        figure("ML9209, LCDproc", over_lcdproc("ml9209")),
        figure("ML9209, D-Bus", over_dbus("ml9209")),
        figure("MSM9201, LCDproc", over_lcdproc("msm9201")),
        figure("MSM9201, D-Bus", over_dbus("msm9201")),
    ]
}

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use super::super::vcd::Vcd;
use super::super::{ChipSpec, Model};
use super::{Host, MS};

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

/// A file on a disk with room for `capacity` bytes.
#[derive(Clone)]
struct File {
    bytes: Arc<Mutex<Vec<u8>>>,
    capacity: usize,
}

impl Write for File {
    fn write(&mut self, new: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.lock().unwrap();
        if bytes.len() + new.len() > self.capacity {
            return Err(io::ErrorKind::StorageFull.into());
        }
        bytes.write(new)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn traced(capacity: usize) -> (Host, File) {
    let chip = ChipSpec {
        name: Some("main".into()),
        ..ChipSpec::new(Model::Msm9223)
    };
    let mut host = Host::with([chip], |bench| bench);
    let file = File {
        bytes: Arc::default(),
        capacity,
    };
    host.bench.trace(file.clone()).unwrap();
    (host, file)
}

#[test]
fn a_bench_records_the_chips_own_edges_at_their_times() {
    let (mut host, file) = traced(usize::MAX);
    host.send_mode(0, 0, 5);
    host.bench.set_key(0, 1, 1, true).unwrap();
    host.bench.advance(MS);
    host.read_switches();
    host.bench.flush_trace().unwrap();
    let file = String::from_utf8(file.bytes.lock().unwrap().clone()).unwrap();
    for declaration in ["a clock", "b data", "c data_in", "d cs_main", "e int_main"] {
        assert!(
            file.contains(&format!("$var wire 1 {declaration} $end")),
            "{file}"
        );
    }
    // INT rises 246 us after the key, which is 20 us after CS fell.
    assert!(file.contains("#70000\n0d\n#96600\n1e\n"), "{file}");
    // S11 appears 1 us after the read's first rising edge.
    assert!(file.contains("#170600\n1a\n#170700\n1c\n"), "{file}");
}

#[test]
fn a_full_disk_ends_the_trace_and_not_the_simulation() {
    let (mut host, _) = traced(400);
    host.send(&[0xF8, 0x9F]);
    assert_eq!(host.duty(), (1016, 1024));
    assert_eq!(
        host.bench.flush_trace().unwrap_err().kind(),
        io::ErrorKind::StorageFull
    );
    assert!(host.bench.flush_trace().is_ok());
}

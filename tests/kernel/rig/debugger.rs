//! Halts the guest at a breakpoint, over GDB's remote protocol.
//!
//! A chip answers within a microsecond of a clock edge. Halting the guest just before it reads a
//! pin lets the simulator do the same, however busy the host is.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use super::PATIENCE;

pub struct Debugger {
    stream: BufReader<UnixStream>,
}

impl Debugger {
    /// Sets a breakpoint at an address in hexadecimal and lets the guest run.
    pub fn attach(stream: UnixStream, address: &str) -> Self {
        let mut debugger = Self {
            stream: BufReader::new(stream),
        };
        debugger.command(&format!("Z0,{address},4"));
        debugger.send("c");
        debugger
    }

    /// Whether the guest reaches the breakpoint within `time`. If so, it waits for [`Self::resume`].
    pub fn halts_within(&mut self, time: Duration) -> bool {
        self.stream.get_ref().set_read_timeout(Some(time)).unwrap();
        let started = self.stream.skip_until(b'$');
        self.stream
            .get_ref()
            .set_read_timeout(Some(PATIENCE))
            .unwrap();
        match started {
            Err(error) if error.kind() == ErrorKind::WouldBlock => false,
            started => {
                started.unwrap();
                self.rest_of_packet().starts_with('T')
            }
        }
    }

    pub fn resume(&mut self) {
        // A single step ignores the breakpoint; continuing from it would halt again.
        self.send("s");
        self.receive();
        self.send("c");
    }

    /// Removes the breakpoint and lets the guest run.
    pub fn detach(mut self) {
        const INTERRUPT: u8 = 3;
        self.stream.get_mut().write_all(&[INTERRUPT]).unwrap();
        self.command("D");
    }

    fn command(&mut self, packet: &str) {
        self.send(packet);
        // News of a halt may come first.
        while self.receive() != "OK" {}
    }

    fn send(&mut self, packet: &str) {
        let checksum = packet.bytes().fold(0, u8::wrapping_add);
        let framed = format!("${packet}#{checksum:02x}");
        self.stream.get_mut().write_all(framed.as_bytes()).unwrap();
    }

    fn receive(&mut self) -> String {
        self.stream.skip_until(b'$').unwrap();
        self.rest_of_packet()
    }

    fn rest_of_packet(&mut self) -> String {
        let mut packet = Vec::new();
        self.stream.read_until(b'#', &mut packet).unwrap();
        packet.pop();
        self.stream.read_exact(&mut [0; 2]).unwrap();
        String::from_utf8(packet).unwrap()
    }
}

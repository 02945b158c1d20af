//! A plain LCDproc client, and Debian's LCDd. The benchmark uses them too.

use std::fs;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Process, ROOT, Rig, free_port, wait_for};

/// Something that `tests/lcdproc/setup` has fetched.
pub fn tool(path: &str) -> PathBuf {
    let path = Path::new(ROOT).join("target/lcdproc").join(path);
    assert!(
        path.exists(),
        "{path:?} is missing; run tests/lcdproc/setup"
    );
    path
}

/// The port that the daemon last said it listens on, which must be on loopback.
pub fn port(rig: &Rig) -> u16 {
    let log = rig.log();
    let (_, rest) = log.rsplit_once("clients on 127.0.0.1:").expect(&log);
    rest.lines().next().unwrap().trim().parse().unwrap()
}

pub struct Client {
    pub socket: BufReader<TcpStream>,
    /// The `listen`, `ignore`, `key` and `menuevent` lines that came between replies.
    pub notices: Vec<String>,
}

impl Client {
    pub fn connect(port: u16) -> Self {
        let socket = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
        let patience = Some(Duration::from_secs(60));
        socket.set_read_timeout(patience).unwrap();
        socket.set_write_timeout(patience).unwrap();
        socket.set_nodelay(true).unwrap();
        Self {
            socket: BufReader::new(socket),
            notices: Vec::new(),
        }
    }

    pub fn greet(port: u16) -> Self {
        let mut client = Self::connect(port);
        client.run("hello");
        client
    }

    /// A client with the screen `s`, on which the string `w` says `text`.
    pub fn showing(port: u16, text: &str) -> Self {
        let mut client = Self::greet(port);
        client.run(&format!(
            "screen_add s\nwidget_add s w string\nwidget_set s w 1 1 {{{text}}}"
        ));
        client
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.socket.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    /// The next line, or None once the server has closed the connection.
    pub fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        match self.socket.read_line(&mut line) {
            Err(error) if error.kind() == io::ErrorKind::ConnectionReset => None,
            read => (read.unwrap() > 0).then(|| line.strip_suffix('\n').unwrap().to_owned()),
        }
    }

    pub fn reply(&mut self) -> String {
        loop {
            let line = self.line().expect("a reply");
            match line.split(' ').next() {
                Some("listen" | "ignore" | "key" | "menuevent") => self.notices.push(line),
                _ => return line,
            }
        }
    }

    /// Sends lines, and returns however many replies they get.
    pub fn ask(&mut self, lines: &str) -> Vec<String> {
        self.write(format!("{lines}\nnoop\n"));
        let replies = std::iter::repeat_with(|| self.reply());
        replies
            .take_while(|reply| reply != "noop complete")
            .collect()
    }

    /// Sends lines that must not be refused.
    #[track_caller]
    pub fn run(&mut self, lines: &str) {
        let replies = self.ask(lines);
        assert!(
            !replies.iter().any(|reply| reply.starts_with("huh?")),
            "{lines}: {replies:?}"
        );
    }
}

/// LCDd with its text driver, one row high, unbuffered, on a port of its own.
pub struct Lcdd {
    pub process: Process,
    pub port: u16,
    output: BufReader<PipeReader>,
    width: usize,
}

impl Lcdd {
    pub fn start(rig: &Rig, width: usize) -> Self {
        // LCDd cannot pick a port itself, and exits if ours was taken in the meantime.
        wait_for("LCDd", || {
            let mut lcdd = Self::spawn(rig, width);
            lcdd.next_row().map(|_| lcdd)
        })
    }

    /// A command for LCDd on a free port, with these lines at the end of its `[server]`.
    pub fn command(rig: &Rig, settings: &str) -> (Command, u16) {
        let port = free_port();
        let mut folders = fs::read_dir(tool("debian/usr/lib")).unwrap().flatten();
        let drivers =
            folders.find_map(|lib| Some(lib.path().join("lcdproc")).filter(|d| d.exists()));
        let config = format!(
            "[server]\nDriverPath={}/\nBind=127.0.0.1\nPort={port}\n\
         ServerScreen=blank\nHeartbeat=off\nReportToSyslog=no\n{settings}\n",
            drivers.expect("LCDd's drivers").display()
        );
        fs::write(rig.path("LCDd.conf"), config).unwrap();
        let mut command = rig.command("stdbuf");
        command
            .arg("-o0")
            .arg(tool("debian/usr/sbin/LCDd"))
            .args(["-f", "-c", "LCDd.conf"]);
        (command, port)
    }

    fn spawn(rig: &Rig, width: usize) -> Self {
        let (mut command, port) =
            Self::command(rig, &format!("Driver=text\n[text]\nSize={width}x1"));
        let (output, writer) = io::pipe().unwrap();
        let process = Process::spawn(command.stdout(writer).stderr(Stdio::null()));
        Self {
            process,
            port,
            output: BufReader::new(output),
            width,
        }
    }

    /// Waits for the next frame, which comes eight times a second. None if LCDd has exited.
    pub fn next_row(&mut self) -> Option<String> {
        let mut lines = self.output.by_ref().split(b'\n').map(Result::unwrap);
        lines.find_map(|line| {
            let row = line.strip_prefix(b"|")?.strip_suffix(b"|")?;
            (row.len() == self.width).then(|| String::from_utf8_lossy(row).trim_end().to_owned())
        })
    }

    /// Throws away the frames so far.
    pub fn catch_up(&mut self) {
        let in_pipe = rustix::io::ioctl_fionread(self.output.get_ref()).unwrap();
        let stale = in_pipe + self.output.buffer().len() as u64;
        io::copy(&mut self.output.by_ref().take(stale), &mut io::sink()).unwrap();
    }
}

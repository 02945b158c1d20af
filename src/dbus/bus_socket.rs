//! The socket to the bus, in place of zbus's own.
//!
//! That one always asks to hear of room to write, so it wakes the daemon once more whenever
//! the bus has read a signal. This one asks only while a write is held up.
//!
//! It also drops questions whose answer nobody would hear, before any work is spent on them.
//! Anyone may ask, and the bus limits only the calls that wait for a reply.

use std::io::{self, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;

use async_trait::async_trait;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
// These two take any descriptor, and wait on it in one direction only.
use tokio::net::unix::pipe::{Receiver, Sender};
use zbus::Message;
use zbus::connection::socket::{BoxedSplit, ReadHalf, Split, WriteHalf};
use zbus::message::Flags;

/// The methods that change nothing, and that the bus policy opens to everyone.
const QUESTIONS: [&str; 7] = [
    "Introspect",
    "Ping",
    "GetMachineId",
    "Get",
    "GetAll",
    "GetPicture",
    "Read",
];

#[derive(Debug)]
struct MessageFilter(Reader);

#[derive(Debug)]
struct Reader(Receiver);

#[derive(Debug)]
struct Writer(UnixStream);

pub async fn connect(path: &Path) -> io::Result<BoxedSplit> {
    let stream = tokio::net::UnixStream::connect(path).await?.into_std()?;
    let reader = Reader(Receiver::from_owned_fd_unchecked(
        stream.try_clone()?.into(),
    )?);
    Ok(Split::new(
        Box::new(MessageFilter(reader)),
        Box::new(Writer(stream)),
    ))
}

fn is_unheard_question(message: &Message) -> bool {
    let header = message.header();
    let is_question = header
        .member()
        .is_some_and(|member| QUESTIONS.contains(&member.as_str()));
    is_question && header.primary().flags().contains(Flags::NO_REPLY_EXPECTED)
}

#[async_trait]
impl ReadHalf for MessageFilter {
    async fn receive_message(
        &mut self,
        sequence: u64,
        bytes: &mut Vec<u8>,
        fds: &mut Vec<OwnedFd>,
    ) -> zbus::Result<Message> {
        loop {
            let message = self.0.receive_message(sequence, bytes, fds).await?;
            if !is_unheard_question(&message) {
                return Ok(message);
            }
        }
    }

    /// For the handshake.
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        self.0.recvmsg(buffer).await
    }
}

#[async_trait]
impl ReadHalf for Reader {
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((self.0.read(buffer).await?, Vec::new()))
    }
}

#[async_trait]
impl WriteHalf for Writer {
    async fn sendmsg(&mut self, buffer: &[u8], _no_fds: &[BorrowedFd<'_>]) -> io::Result<usize> {
        match self.0.write(buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                let mut waiting = Sender::from_owned_fd_unchecked(self.0.try_clone()?.into())?;
                waiting.write(buffer).await
            }
            written => written,
        }
    }

    async fn close(&mut self) -> io::Result<()> {
        self.0.shutdown(Shutdown::Both)
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::net::UnixListener;

    use super::*;

    #[tokio::test]
    async fn only_questions_that_want_no_reply_are_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("bus");
        let listener = UnixListener::bind(&path).unwrap();
        let (mut reader, _writer) = connect(&path).await.unwrap().take();
        let (mut bus, _) = listener.accept().unwrap();
        for (member, wants_reply) in [
            ("Introspect", false),
            ("Read", false),
            ("Clear", false),
            ("Ping", false),
            ("Read", true),
            ("GetAll", false),
        ] {
            let mut call = Message::method_call("/io/vfdd1", member);
            if !wants_reply {
                call = call.with_flags(Flags::NO_REPLY_EXPECTED);
            }
            bus.write_all(call.build(&()).unwrap().data()).unwrap();
        }
        drop(bus);

        let (mut passed, mut bytes) = (Vec::new(), Vec::new());
        while let Ok(call) = reader.receive_message(0, &mut bytes, &mut Vec::new()).await {
            passed.push(call.header().member().unwrap().to_string());
        }
        assert_eq!(passed, ["Clear", "Read"]);
    }
}

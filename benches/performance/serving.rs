//! How punctually `serve` starts its scans while many Modbus clients poll it.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use plcbip::Scenario;
use plcbip::serve::{Notice, ServeOptions};

use crate::measure::{self, Fallible, in_project, unviolated};

const CLIENTS: u8 = 50;
const CYCLE: Duration = Duration::from_millis(10);
const SCANS: u32 = 3000;
const TOLERANCE: Duration = Duration::from_millis(2);

/// Reads 100 holding registers from `%MW0` on. The reply has 9 bytes before them.
const READ: [u8; 12] = [0, 1, 0, 0, 0, 6, 1, 3, 4, 0, 0, 100];

/// The peer is a loop that only sleeps. It runs at the same time, and so under the same load.
pub fn goal(_: &[PathBuf]) -> Fallible<()> {
    let scenario = Scenario::load(in_project("scenarios/commissioning/filler.st"))?;
    let (folder, (bound, address)) = (tempfile::tempdir()?, mpsc::channel());
    let options = ServeOptions::new()
        .modbus((Ipv4Addr::LOCALHOST, 0).into())
        .duration(CYCLE * SCANS)
        .record(folder.path().join("run.replay.json"))
        .on_notice(move |notice| {
            if let Notice::Modbus(address) = notice {
                bound.send(address).ok();
            }
        });
    let server = thread::spawn(move || scenario.serve(&options));
    let Ok(address) = address.recv() else {
        return Err(format!("no server: {:?}", server.join()).into());
    };
    let clients: Vec<_> = (0..CLIENTS).map(|id| thread::spawn(move || poll(address, id))).collect();
    let peer = sleeping_loop();
    let report = unviolated(server.join().or(Err("the server panicked"))??)?;
    for client in clients {
        client.join().or(Err("a client panicked"))??;
    }
    let summary = report.serve.ok_or("the report has no summary")?;
    let rate = summary.modbus_requests.unwrap_or(0) as f64 / (CYCLE * SCANS).as_secs_f64();
    let work = format!(
        "99th percentile of the lateness of {SCANS} scans of 10 ms, \
         with {CLIENTS} Modbus clients polling ({rate:.0} requests/s)"
    );
    let ours = summary.lateness.p99;
    let [ours_ms, peer_ms] = [ours, peer].map(|delay| delay.as_secs_f64() * 1e3);
    let columns = [format!("{ours_ms:.2} ms"), format!("sleeping loop: {peer_ms:.2} ms")];
    measure::goal(&work, [&columns[0], &columns[1]], Some(("within 2 ms", ours <= TOLERANCE)));
    Ok(())
}

/// Reads once a cycle, and in place of every tenth read writes `%MW0`. It stops a second before
/// the server does, so that any broken connection is an error.
fn poll(address: SocketAddr, id: u8) -> io::Result<()> {
    let end = Instant::now() + CYCLE * SCANS - Duration::from_secs(1);
    let mut stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    let write = [0, 1, 0, 0, 0, 6, 1, 6, 4, 0, 0, id];
    for turn in (0..).take_while(|_| Instant::now() < end) {
        let (request, length) = if turn % 10 == 0 { (write, 12) } else { (READ, 209) };
        let mut reply = vec![0; length];
        stream.write_all(&request)?;
        stream.read_exact(&mut reply)?;
        if reply[7] != request[7] {
            return Err(io::Error::other("the server has refused a request"));
        }
        thread::sleep(CYCLE);
    }
    Ok(())
}

/// The 99th percentile of its lateness.
fn sleeping_loop() -> Duration {
    let start = Instant::now();
    let wake = |turn| {
        let due = start + CYCLE * turn;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed()
    };
    let mut delays: Vec<_> = (1..=SCANS).map(wake).collect();
    delays.sort();
    delays[(delays.len() * 99).div_ceil(100) - 1]
}

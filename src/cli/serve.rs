//! `plcbip serve`.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::Args;
use plcbip::serve::{Notice, ServeOptions};
use plcbip::{Error, Report, Scenario};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::console::{Console, send};
use super::flags::{Documents, Loading, Signals};
use super::run::duration;

/// A closed terminal must not lose the recording either.
#[cfg(unix)]
const ENDINGS: [i32; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const ENDINGS: [i32; 2] = [SIGINT, SIGTERM];

#[derive(Args)]
pub struct Serve {
    /// A scenario, a source, or a folder of sources
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Run a Modbus TCP server at IP:PORT, or at a PORT of loopback
    #[arg(long, value_name = "ADDR", value_parser = address)]
    modbus: Option<SocketAddr>,
    /// The real PLC that the scenario's Modbus client connects to
    #[arg(long, value_name = "HOST:PORT")]
    plc: Option<String>,
    /// Serve the live page at IP:PORT, or at a PORT of loopback
    #[arg(long, value_name = "ADDR", value_parser = address)]
    http: Option<SocketAddr>,
    /// A host name by which browsers may ask for the live page
    #[arg(long, value_name = "NAME", requires = "http")]
    allow_host: Vec<String>,
    /// Wait before the first scan until the live page resumes or steps
    #[arg(long, requires = "http")]
    paused: bool,
    /// Seconds of model time in each real one
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    speed: f64,
    /// End after this much model time [default: on Ctrl-C]
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    duration: Option<Duration>,
    /// Draw the free choices from this seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    signals: Signals,
    /// Write the file for `run --replay` here [default: a temporary file, if anything came in]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Write a trace: .csv or .vcd
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Draw a timeline: .svg, .png or .html
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    documents: Documents,
    #[command(flatten)]
    loading: Loading,
}

impl Serve {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let scenario = Scenario::load_with(&self.file, &self.loading.options())?;
        let files = self.documents.open()?;
        files.spare(
            scenario
                .files()
                .iter()
                .chain([&self.record, &self.trace, &self.plot].into_iter().flatten()),
        )?;
        let [interrupt, is_saved] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        // A signal asks for the end of the run. Only once the recording is safe does one kill.
        for signal in ENDINGS {
            flag::register_conditional_default(signal, is_saved.clone())
                .and_then(|_| flag::register(signal, interrupt.clone()))
                .map_err(|cause| Error::new(format!("cannot listen for Ctrl-C: {cause}")))?;
        }
        let options = self.options().interrupt_on(interrupt).on_notice(move |notice| {
            is_saved.fetch_or(matches!(notice, Notice::Ended { .. }), Ordering::SeqCst);
            // Where standard error fails, there is nowhere left to say so.
            send(io::stderr(), &format!("{notice}\n")).ok();
        });
        let report = scenario.serve(&options)?;
        console.text(&report)?;
        report.serve.iter().try_for_each(|summary| console.text(summary))?;
        files.write(&report)?;
        Ok(report)
    }

    fn options(&self) -> ServeOptions {
        let mut options = ServeOptions::new().speed(self.speed).signals(self.signals.names());
        options = self.modbus.into_iter().fold(options, ServeOptions::modbus);
        options = self.plc.iter().fold(options, ServeOptions::plc);
        options = self.http.into_iter().fold(options, ServeOptions::http);
        options = self.allow_host.iter().fold(options, ServeOptions::allow_host);
        options = self.duration.into_iter().fold(options, ServeOptions::duration);
        options = self.seed.into_iter().fold(options, ServeOptions::seed);
        options = self.record.iter().fold(options, ServeOptions::record);
        options = self.trace.iter().fold(options, ServeOptions::trace);
        options = self.plot.iter().fold(options, ServeOptions::plot);
        options = if self.documents.has_page() { options.illustrated() } else { options };
        if self.paused { options.paused() } else { options }
    }
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let port = ["localhost:", ":"].iter().find_map(|host| text.strip_prefix(host)).unwrap_or(text);
    let on_loopback = port.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
    on_loopback.or_else(|_| text.parse()).or(Err("write a port, or IP:PORT such as 127.0.0.1:5020"))
}

//! Running a scenario in real time, open to Modbus TCP and to a live page.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use plcbip::Scenario;
//! use plcbip::serve::ServeOptions;
//!
//! let options = ServeOptions::new()
//!     .modbus(([127, 0, 0, 1], 5020).into())
//!     .duration(Duration::from_secs(60))
//!     .record("day.replay.json")
//!     .on_notice(|notice| eprintln!("{notice}"));
//! println!("{}", Scenario::load("tank.yaml")?.serve(&options)?);
//! # Ok::<(), plcbip::Error>(())
//! ```

mod conductor;
mod files;
mod link;
mod mirror;
pub(crate) mod modbus;
mod network;
mod options;
mod pace;
mod page;
mod summary;

use std::{panic, thread};

use plcbip_components::{Expr, Signal, Slot, Type};
use plcbip_connectors::{System, Timing};
use plcbip_engine::{Journal, Replay, settable, simulate_open};

use self::conductor::Conductor;
use self::files::Files;
use self::network::Network;
pub use self::options::{Notice, ServeOptions};
use self::page::Subject;
pub use self::summary::{Connection, Gap, Lateness, Summary};
use crate::model::Model;
use crate::run::{account, unlisted_inputs};
use crate::time::as_duration;
use crate::{Error, Message, Report, Scenario, Verdict, stack};

impl Scenario {
    /// Runs one behaviour in real time, with the properties as monitors, and blocks until it ends.
    ///
    /// It ends at [`duration`](ServeOptions::duration), on an
    /// [interrupt](ServeOptions::interrupt_on), in a deadlock or in a runtime error.
    pub fn serve(&self, options: &ServeOptions) -> Result<Report, Error> {
        stack::deep(|| {
            self.check_servable(options)?;
            let signals = match options.signals.as_slice() {
                [] => self.model().plot.clone(),
                names => self.signals(names)?,
            };
            let shown = if options.http.is_some() { signals } else { Vec::new() };
            let files = Files::open(&self.model(), options)?;
            let warnings = self.serve_warnings(options);
            let (mut report, replay) = run_live(&self.model(), options, &shown, warnings)?;
            let path = files.write(&replay)?;
            if let Some(summary) = &mut report.serve {
                summary.replay = path.map(|path| path.display().to_string());
            }
            report.file = Some(self.path().display().to_string());
            files::show(self, options, &replay, &mut report)?;
            Ok(report)
        })
    }

    fn check_servable(&self, options: &ServeOptions) -> Result<(), Error> {
        if self.model().system.timing == Timing::Untimed {
            let mut message =
                Message::error("no time passes in this model, so it cannot be served");
            message.hint = Some("give a component a port `tick`, or use `plcbip run`".to_owned());
            return Err(message.about(self.path()).into());
        }
        if !(options.speed > 0.0 && options.speed.is_finite()) {
            return Err(Error::new("the speed must be a number above 0, such as 0.5 or 10"));
        }
        if options.is_paused && options.http.is_none() {
            return Err(Error::new("only the live page can resume a paused run: give `--http`"));
        }
        Ok(())
    }

    fn serve_warnings(&self, options: &ServeOptions) -> Vec<Message> {
        let mut warnings = self.warnings();
        let model = self.model();
        // A table of the scenario's own is the way in for the inputs that it leaves open.
        if options.modbus.is_none() || !model.modbus.has_table {
            let fate = ["it changes only if it is forced", "they change only if they are forced"];
            warnings.extend(unlisted_inputs(&model, fate));
        }
        let Some(address) = options.modbus else { return warnings };
        if !address.ip().is_loopback() {
            let text = format!("Modbus has no passwords: whoever reaches {address} can write");
            warnings.push(Message::warning(text));
        }
        if let unserved @ [_, ..] = model.modbus.unserved.as_slice() {
            let names = crate::error::listed(unserved);
            let mut warning =
                Message::warning(format!("OpenPLC's mapping has no place for {names}"));
            warning.hint = Some("a scenario gives places under `modbus: server:`".to_owned());
            warnings.push(warning);
        }
        warnings
    }
}

/// Runs the model on this thread and the network on another.
fn run_live(
    model: &Model,
    options: &ServeOptions,
    shown: &[Signal],
    warnings: Vec<Message>,
) -> Result<(Report, Replay), Error> {
    let network = Network::bind(model.modbus.clone(), Subject::new(model, shown), options)?;
    warnings.iter().for_each(|warning| options.listener.tell(Notice::Warning(warning.clone())));
    let seed = options.seed.or(model.run.seed).unwrap_or(0);
    thread::scope(|scope| {
        let (run_end, network_end) = link::open();
        let serving = thread::Builder::new().spawn_scoped(scope, || network.run(network_end));
        let serving = serving.map_err(|cause| Error::new(format!("cannot serve: {cause}")))?;
        let mut conductor = Conductor::new(model, options, shown, run_end);
        let mut journal = Journal::new(&model.system, &mut conductor);
        let outcome = simulate_open(&model.system, seed, &mut journal, &mut ());
        let outcome = outcome.map_err(|cause| Error::new(cause.to_string()))?;
        let replay = journal.finish(seed, &outcome);
        let lateness = conductor.finish();
        let traffic = serving.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        let summary = Summary {
            speed: options.speed,
            lateness,
            modbus_requests: options.modbus.map(|_| traffic.requests),
            plc: traffic.plc,
            interventions: replay.interventions.values().map(|deeds| deeds.len() as u64).sum(),
            replay: None,
        };
        let mut report = Report { warnings, ..account::report(model, &outcome) };
        if summary.plc.as_ref().is_some_and(|plc| plc.exchanges == 0) {
            doubt_all(&mut report);
        }
        Ok((Report { command: "serve".to_owned(), serve: Some(summary), ..report }, replay))
    })
}

/// What held in a plant that never met its PLC says nothing of that PLC.
fn doubt_all(report: &mut Report) {
    report.verdict = report.verdict.max(Verdict::Unknown);
    for property in report.properties.iter_mut().filter(|it| it.verdict == Verdict::Holds) {
        property.doubt("the PLC was never reached");
    }
}

/// The slot of a signal that is one variable which the outside may set, and the type declared there.
pub(crate) fn settable_slot(system: &System, signal: &Signal) -> Option<(Slot, Type)> {
    let [Expr::Load(place)] = signal.words.as_slice() else { return None };
    let slot = place.fixed()?;
    // A conversion that changes no bit, such as INT_TO_DINT, leaves no trace in the expression.
    let is_same = |ty: &Type| ty.scalar() == signal.ty.scalar();
    Some((slot, settable(system, slot).filter(is_same)?))
}

//! The network's side: one thread for both servers and the client.

use std::future::pending;
use std::net::SocketAddr;
use std::sync::Arc;

use plcbip_engine::Verdict;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::Notify;
use tokio::sync::mpsc::Receiver;

use super::link::{Command, Frame, NetworkEnd};
use super::mirror::{Mirror, Shared};
use super::modbus::client::Client;
use super::modbus::{Modbus, is_host_and_port, server};
use super::page::{self, Guard, Subject};
use super::{Connection, Notice, ServeOptions, as_duration};
use crate::Error;
use crate::listener::Listener;

/// With its ports bound, so that a port in use is an error before anything runs.
pub struct Network {
    runtime: Runtime,
    services: Services,
}

struct Services {
    modbus: Arc<Modbus>,
    subject: Arc<Subject>,
    listener: Listener<Notice>,
    modbus_port: Option<(TcpListener, SocketAddr)>,
    page_port: Option<(TcpListener, Guard)>,
    plc_address: Option<String>,
}

#[derive(Default)]
pub struct Traffic {
    pub requests: u64,
    pub plc: Option<Connection>,
}

impl Network {
    pub fn bind(
        modbus: Arc<Modbus>,
        subject: Subject,
        options: &ServeOptions,
    ) -> Result<Self, Error> {
        let plc_address = plc_address(&modbus, options)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|cause| Error::new(format!("cannot serve: {cause}")))?;
        let bind = |address: SocketAddr| {
            let bound = runtime.block_on(TcpListener::bind(address));
            bound.and_then(|port| port.local_addr().map(|local| (port, local))).map_err(|cause| {
                let advice = "Choose another port, or 0 for any that is free";
                Error::new(format!("cannot listen on {address}: {cause}. {advice}"))
            })
        };
        let guarded = |(port, address)| Guard::new(address, &options.hosts).map(|it| (port, it));
        let services = Services {
            modbus,
            subject: Arc::new(subject),
            listener: options.listener.clone(),
            modbus_port: options.modbus.map(bind).transpose()?,
            page_port: options.http.map(|address| bind(address).and_then(guarded)).transpose()?,
            plc_address,
        };
        Ok(Network { runtime, services })
    }

    /// Serves until the run closes the link.
    pub fn run(self, link: NetworkEnd) -> Traffic {
        let traffic = self.runtime.block_on(self.services.run(link));
        // Looking up a host name cannot be cancelled, and must not hold up the report.
        self.runtime.shutdown_background();
        traffic
    }
}

impl Services {
    async fn run(self, NetworkEnd { mut frames, commands }: NetworkEnd) -> Traffic {
        let Services { modbus, subject, listener, modbus_port, page_port, plc_address } = self;
        let Some(first) = frames.recv().await else { return Traffic::default() };
        let (mirror, ticked) = (Shared::new(Mirror::new(first, commands)), Notify::new());
        let plc = modbus.plc.as_ref().zip(plc_address);
        let mut client =
            plc.map(|(plc, address)| Client::new(plc, address, mirror.clone(), &listener));
        let work = async {
            // The plant's first tick should see the PLC's values, and not its own initial ones.
            if let Some(client) = &mut client {
                client.attempt().await;
            }
            if let Some((port, address)) = modbus_port {
                tokio::spawn(server::serve(port, modbus.clone(), mirror.clone()));
                listener.tell(Notice::Modbus(address));
            }
            if let Some((port, guard)) = page_port {
                listener.tell(Notice::Page(guard.url()));
                tokio::spawn(page::serve(port, guard, subject.clone(), mirror.clone()));
            }
            mirror.lock().send(Command::Begin);
            match &mut client {
                Some(client) => client.keep_up(&ticked).await,
                None => pending().await,
            }
        };
        tokio::select! {
            () = follow(frames, &mirror, &subject, &listener, &ticked) => {}
            never = work => match never {}
        }
        let requests = mirror.lock().requests;
        Traffic { requests, plc: client.map(Client::finish) }
    }
}

/// Keeps the mirror up to date.
async fn follow(
    mut frames: Receiver<Frame>,
    mirror: &Shared<Mirror>,
    subject: &Subject,
    listener: &Listener<Notice>,
    ticked: &Notify,
) {
    let mut is_told = vec![false; subject.properties.len()];
    while let Some(frame) = frames.recv().await {
        for ((name, standing), is_told) in
            subject.properties.iter().zip(&frame.standings).zip(&mut is_told)
        {
            if standing.verdict == Verdict::Violated && !std::mem::replace(is_told, true) {
                let at = as_duration(standing.since.unwrap_or(frame.time));
                listener.tell(Notice::Violated { property: name.clone(), at });
            }
        }
        let mut mirror = mirror.lock();
        if frame.rounds > mirror.frame.rounds {
            ticked.notify_one();
        }
        // Before the first scan nothing has been observed.
        if frame.rounds > 0 || !subject.has_scans {
            mirror.history.add(frame.time, &frame.shown);
        }
        mirror.frame = frame;
    }
}

fn plc_address(modbus: &Modbus, options: &ServeOptions) -> Result<Option<String>, Error> {
    let complaint = match (&modbus.plc, &options.plc) {
        (None, None) => return Ok(None),
        (None, Some(_)) => {
            "`--plc` needs `modbus: client:` in the scenario, to say what to exchange"
        }
        (Some(_), Some(address)) if is_host_and_port(address) => return Ok(Some(address.clone())),
        (Some(_), Some(_)) => "write the PLC's address as HOST:PORT, such as 192.168.0.10:502",
        (Some(plc), None) if plc.address.is_some() => return Ok(plc.address.clone()),
        (Some(_), None) => {
            "the PLC has no address: give `--plc HOST:PORT`, or `address` under `client`"
        }
    };
    Err(Error::new(complaint))
}

//! Who may use the live page.
//!
//! Any site that the user visits can make the browser send requests here. The check of `Origin`
//! refuses those, and that of `Host` a site whose own name has been pointed at this machine.
//! Other machines are kept out by loopback, or else by a token.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, Uri, header};

use super::Refusal;
use crate::Error;

pub struct Guard {
    address: SocketAddr,
    /// Beside `localhost` and IP addresses, which nobody else can point anywhere.
    names: Vec<String>,
    /// `None` on loopback.
    token: Option<String>,
}

impl Guard {
    pub fn new(address: SocketAddr, names: &[String]) -> Result<Guard, Error> {
        let token = (!address.ip().is_loopback()).then(fresh_token).transpose()?;
        Ok(Guard { address, names: names.to_vec(), token })
    }

    /// One that works on this machine.
    pub fn url(&self) -> String {
        let ip = match self.address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            ip => ip,
        };
        let query = self.token.as_ref().map_or(String::new(), |token| format!("?token={token}"));
        format!("http://{}/{query}", SocketAddr::new(ip, self.address.port()))
    }

    pub fn check(&self, headers: &HeaderMap, uri: &Uri) -> Result<(), Refusal> {
        let refuse = |status, reason: &str| Err((status, reason.to_owned()));
        let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let Some(host) = text(header::HOST).filter(|host| self.knows(host)) else {
            let reason = "unknown host: use an IP address, or start with `--allow-host NAME`";
            return refuse(StatusCode::FORBIDDEN, reason);
        };
        let is_own = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, from)| from.eq_ignore_ascii_case(host))
        };
        if !text(header::ORIGIN).is_none_or(is_own) {
            return refuse(StatusCode::FORBIDDEN, "this request comes from another site");
        }
        let bearer = text(header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
        let in_query = || uri.query()?.split('&').find_map(|pair| pair.strip_prefix("token="));
        match (&self.token, bearer.or_else(in_query)) {
            (None, _) => Ok(()),
            (Some(token), Some(given)) if is_same_secret(token, given) => Ok(()),
            _ => {
                refuse(StatusCode::UNAUTHORIZED, "open the URL with the token that `serve` printed")
            }
        }
    }

    /// The port is free, as a tunnel may change it.
    fn knows(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) => ip.is_loopback() || self.token.is_some(),
            Err(_) => (self.names.iter().map(String::as_str).chain(["localhost"]))
                .any(|known| known.eq_ignore_ascii_case(name)),
        }
    }
}

fn fresh_token() -> Result<String, Error> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::new(format!("cannot make a token: {cause}")))?;
    Ok(format!("{:032x}", u128::from_be_bytes(bytes)))
}

/// It takes as long wherever they differ, so the time of a refusal gives nothing away.
fn is_same_secret(secret: &str, given: &str) -> bool {
    let difference = secret.bytes().zip(given.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    secret.len() == given.len() && difference == 0
}

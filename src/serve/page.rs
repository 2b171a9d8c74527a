//! The live page, and the routes behind it.
//!
//! The page is the same for every scenario. All of the user's text reaches it as JSON.

mod guard;
mod history;
mod subject;
mod view;

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use plcbip_components::{Slot, Word, literal};
use plcbip_report::page::{STYLE, TIMELINE_SCRIPT};
use serde::Deserialize;
use tokio::net::TcpListener;

pub use self::guard::Guard;
pub use self::history::History;
pub use self::subject::Subject;
use self::view::View;
use super::link::Command;
use super::mirror::{Mirror, Shared};

const LONGEST_BODY: usize = 16 << 10;

/// The page loads nothing from elsewhere, and no other page may frame it to steal a click.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; \
    img-src data:; connect-src 'self'; frame-ancestors 'none'";

/// Why a request is not carried out.
type Refusal = (StatusCode, String);

#[derive(Clone)]
struct Page {
    subject: Arc<Subject>,
    mirror: Shared<Mirror>,
    forces: Shared<BTreeMap<Slot, Word>>,
}

#[derive(Deserialize)]
struct Cursor {
    /// The number of the first row of the history that the browser lacks.
    since: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Force {
    signal: String,
    value: serde_json::Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Release {
    signal: String,
}

pub async fn serve(port: TcpListener, guard: Guard, subject: Arc<Subject>, mirror: Shared<Mirror>) {
    let order = |command: fn() -> Command| {
        post(move |State(page): State<Page>| async move { page.send(command()) })
    };
    let routes = Router::new()
        .route("/", get(async || Html(document())))
        .route("/api/state", get(state))
        .route("/api/pause", order(|| Command::Pause))
        .route("/api/resume", order(|| Command::Resume))
        .route("/api/step", order(|| Command::Step))
        .route("/api/force", post(force))
        .route("/api/release", post(release))
        .layer(DefaultBodyLimit::max(LONGEST_BODY))
        .layer(middleware::from_fn_with_state(Arc::new(guard), admit))
        .with_state(Page { subject, mirror, forces: Shared::new(BTreeMap::new()) });
    // It never ends: axum waits and tries again when it cannot accept a connection.
    axum::serve(port, routes).await.ok();
}

fn document() -> String {
    let style = [STYLE, include_str!("page/live.css")].concat();
    let script = [TIMELINE_SCRIPT, include_str!("page/live.js")].concat();
    include_str!("page/live.html").replacen("/*script*/", &script, 1).replacen(
        "/*style*/",
        &style,
        1,
    )
}

async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(request.headers(), request.uri()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let fixed = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    response.headers_mut().extend(fixed.map(|(name, text)| (name, HeaderValue::from_static(text))));
    response
}

async fn state(State(page): State<Page>, Query(Cursor { since }): Query<Cursor>) -> Response {
    Json(View::new(&page.subject, &page.mirror.lock(), &page.forces.lock(), since)).into_response()
}

async fn force(State(page): State<Page>, Json(order): Json<Force>) -> Result<StatusCode, Refusal> {
    let (slot, ty) = page.subject.target(&order.signal).map_err(unfit)?;
    let text = order.value.as_str().map_or_else(|| order.value.to_string(), str::to_owned);
    let word = literal::parse(ty, text.trim());
    let word = word.ok_or_else(|| unfit(format!("`{text:.40}` is no value of {ty}")))?;
    page.send(Command::Force(slot, word)).inspect(|_| _ = page.forces.lock().insert(slot, word))
}

async fn release(
    State(page): State<Page>,
    Json(order): Json<Release>,
) -> Result<StatusCode, Refusal> {
    let (slot, _) = page.subject.target(&order.signal).map_err(unfit)?;
    page.send(Command::Release(slot)).inspect(|_| _ = page.forces.lock().remove(&slot))
}

fn unfit(reason: String) -> Refusal {
    (StatusCode::UNPROCESSABLE_ENTITY, reason)
}

impl Page {
    fn send(&self, command: Command) -> Result<StatusCode, Refusal> {
        let busy = || (StatusCode::SERVICE_UNAVAILABLE, "the run is busy: try again".to_owned());
        self.mirror.lock().send(command).map(|_| StatusCode::NO_CONTENT).ok_or_else(busy)
    }
}

// The live page: it asks for the state ten times a second, and sends the user's orders.

/* global TimelineView, changeAt, element, positionText */
"use strict";

/**
 * @typedef {object} LiveSignal
 * @property {string} name
 * @property {string} type
 * @property {Lane["kind"]} kind
 * @property {string} value
 * @property {boolean} forcible
 * @property {string | null} forced
 */

/** @typedef {{name: string, verdict: "holds" | "violated" | "unknown", time_ms: number | null}} LiveProperty */

/**
 * @typedef {object} LiveState
 * @property {string} run_id
 * @property {string} name
 * @property {number} time_ms
 * @property {number} [scans]
 * @property {number} [ticks]
 * @property {boolean} paused
 * @property {{from_ms: number, cause: string} | null} gap
 * @property {LiveSignal[]} signals
 * @property {LiveProperty[]} properties
 * @property {{first: number, end: number, rows: [number, (number | string)[]][]}} history
 */

const POLL_MS = 100;
const RETRY_MS = 1000;
/** Once a lane has more changes than this, the older half of its time is forgotten in all lanes. */
const MOST_CHANGES = 40000;
const VERDICT_WORDS = { holds: "held", violated: "violated", unknown: "open" };

/** @param {string} id */
function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** Shows a text, or hides its place if there is none. @param {string} id @param {string} text */
function remark(id, text) {
  Object.assign(part(id), { textContent: text, hidden: text === "" });
}

/** A request with a body is an order. @param {string} route @param {object} [body] */
async function ask(route, body) {
  const token = new URLSearchParams(location.search).get("token");
  const headers = new Headers(token === null ? {} : { Authorization: `Bearer ${token}` });
  if (body) headers.set("Content-Type", "application/json");
  const reply = await fetch(`api/${route}`, {
    method: body ? "POST" : "GET",
    headers,
    body: JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(await reply.text());
  return reply;
}

/** @param {string} route @param {object} body */
async function order(route, body = {}) {
  try {
    await ask(route, body);
    remark("complaint", "");
  } catch (error) {
    remark("complaint", error instanceof Error ? error.message : String(error));
  }
}

/** A row of the table of signals. It is made once, so that what the user types stays. */
class SignalRow {
  /** @param {LiveSignal} signal */
  constructor({ name, type, forcible }) {
    this.now = element("td", "value now");
    this.input = Object.assign(element("input"), {
      type: "text",
      required: true,
      ariaLabel: `Force ${name} to`,
    });
    this.release = Object.assign(element("button", "release", "Release"), { type: "button" });
    this.release.onclick = () => order("release", { signal: name });
    const form = element("form", "force", this.input, element("button", "", "Force"), this.release);
    form.onsubmit = (event) => {
      event.preventDefault();
      order("force", { signal: name, value: this.input.value });
    };
    this.row = element(
      "tr",
      "",
      element("td", "", name),
      element("td", "note", type),
      this.now,
      element("td", "", forcible ? form : ""),
    );
  }

  /** @param {LiveSignal} signal */
  show({ value, forced }) {
    this.now.textContent = forced === null || forced === value ? value : `${value} → ${forced}`;
    this.input.placeholder = forced ?? "";
    this.release.disabled = forced === null;
    this.row.classList.toggle("forced", forced !== null);
  }
}

/** All that is shown of one run. */
class LiveRun {
  /** @param {LiveState} state */
  constructor({ run_id, name, signals }) {
    this.run_id = run_id;
    /** The number of the next row of the history. */
    this.since = 0;
    this.shownProperties = "";
    /** @type {Timeline} */
    this.timeline = {
      axis: "time",
      start: 0,
      end: 0,
      marks: [],
      lanes: signals.map(({ name, kind }) => ({ name, kind, at: [], values: [] })),
    };
    this.view = new TimelineView(part("timeline"));
    this.span = /** @type {HTMLSelectElement} */ (part("span"));
    this.span.onchange = () => {
      this.draw();
      this.view.reset();
    };
    this.rows = signals.map((signal) => new SignalRow(signal));
    part("signals").replaceChildren(...this.rows.map(({ row }) => row));
    document.title = part("name").textContent = name;
  }

  /** @param {LiveState} state */
  show(state) {
    const { paused, gap, scans, ticks } = state;
    showStatus(paused ? "paused" : "running");
    part("pause").textContent = paused ? "Resume" : "Pause";
    part("pause").onclick = () => order(paused ? "resume" : "pause");
    const count =
      scans === undefined ? `tick ${ticks}` : `${scans} ${scans === 1 ? "scan" : "scans"}`;
    part("clock").textContent = `${positionText("time", state.time_ms)} · ${count}`;
    remark("gap", gap ? `No PLC since ${positionText("time", gap.from_ms)}: ${gap.cause}.` : "");
    state.signals.forEach((signal, index) => this.rows[index].show(signal));
    this.showProperties(state.properties);
    this.extend(state.history);
    this.timeline.end = state.time_ms;
    this.draw();
  }

  /** @private */
  draw() {
    const { start, end } = this.timeline;
    this.view.show({ ...this.timeline, start: Math.max(start, end - Number(this.span.value)) });
  }

  /** @private @param {number} at */
  reveal(at) {
    this.span.value = "Infinity";
    this.draw();
    this.view.reveal(at);
  }

  /** Redraws only on a change, so that a click is not lost. @private @param {LiveProperty[]} properties */
  showProperties(properties) {
    const text = JSON.stringify(properties);
    if (text === this.shownProperties) return;
    this.shownProperties = text;
    this.timeline.marks = properties.flatMap(({ name, verdict, time_ms: at }) =>
      at === null
        ? []
        : [{ property: name, kind: verdict === "violated" ? "violation" : "witness", at }],
    );
    const rows = properties.map(({ name, verdict, time_ms: at }) => {
      const link =
        at === null
          ? ""
          : Object.assign(element("button", "link", positionText("time", at)), {
              onclick: () => this.reveal(at),
            });
      return element(
        "tr",
        "",
        element("td", "", element("span", `badge ${verdict}`, VERDICT_WORDS[verdict])),
        element("td", "", name),
        element("td", "", link),
      );
    });
    part("properties").replaceChildren(...rows);
  }

  /** @private @param {LiveState["history"]} history */
  extend({ first, rows }) {
    const { lanes } = this.timeline;
    // The server has forgotten rows that never came, so the drawing starts anew after them.
    if (first > this.since && rows.length > 0) this.forgetBefore(rows[0][0]);
    this.since = first + rows.length;
    for (const [at, values] of rows) {
      lanes.forEach((lane, index) => {
        if (lane.values.at(-1) === values[index]) return;
        lane.at.push(at);
        lane.values.push(values[index]);
      });
    }
    const crowded = lanes.find((lane) => lane.at.length > MOST_CHANGES);
    if (crowded) this.forgetBefore(crowded.at[MOST_CHANGES / 2]);
  }

  /** @private @param {number} start */
  forgetBefore(start) {
    this.timeline.start = start;
    for (const lane of this.timeline.lanes) {
      const outdated = Math.max(0, changeAt(lane, start));
      lane.at.splice(0, outdated);
      lane.values.splice(0, outdated);
    }
  }
}

/** @param {"running" | "paused" | "not connected"} status */
function showStatus(status) {
  const look = { running: "holds", paused: "", "not connected": "error" }[status];
  Object.assign(part("status"), { textContent: status, className: `badge ${look}` });
  for (const id of ["pause", "step"])
    part(id).toggleAttribute("disabled", status === "not connected");
}

async function followRun() {
  /** @type {LiveRun | undefined} */
  let run;
  for (;;) {
    /** @type {LiveState | null} */
    const state = await ask(`state?since=${run?.since ?? 0}`)
      .then((reply) => reply.json())
      .catch(() => null);
    let wait = 0;
    if (!state) {
      showStatus("not connected");
      wait = RETRY_MS;
    } else if (state.run_id !== run?.run_id) {
      // This is the first reply, or `serve` was started again, perhaps with other signals.
      run = new LiveRun(state);
    } else {
      run.show(state);
      if (run.since >= state.history.end) wait = POLL_MS;
    }
    await new Promise((resume) => setTimeout(resume, wait));
  }
}

part("step").onclick = () => order("step");
followRun();

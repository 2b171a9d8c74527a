// The parts of a report that do not move: verdicts, coverage and the proof tree.

/* exported badge, button, table, verdictTable, coverageTables, proofTree */
/* global element, positionText */
"use strict";

/** @typedef {{signal: string, value: string}} SignalValue */
/** @typedef {{covered: number, total: number}} Tally */
/** @typedef {{message: string, file?: string, line?: number}} Remark */

/**
 * @typedef {object} Property
 * @property {string} name
 * @property {string} verdict
 * @property {string} [engine]
 * @property {string} [reason]
 * @property {boolean} [vacuous]
 * @property {number} [time_ms]
 * @property {number} [steps]
 * @property {string} [message]
 * @property {string} [file]
 * @property {number} [line]
 * @property {SignalValue[]} [values]
 */

/**
 * @typedef {object} ProofStep
 * @property {string} spec
 * @property {SignalValue[]} parameters
 * @property {string[]} basis
 * @property {string} [pou]
 * @property {string} verdict
 * @property {boolean} cached
 * @property {number[]} parts
 */

/**
 * What `--format json` prints.
 * @typedef {object} Result
 * @property {string} command
 * @property {string} verdict
 * @property {string} [file]
 * @property {number} [scans]
 * @property {number} [steps]
 * @property {number} [states]
 * @property {Remark} [stopped]
 * @property {Property[]} properties
 * @property {string[]} [assumed]
 * @property {ProofStep[]} [proof]
 * @property {Record<string, Tally>} [coverage]
 * @property {Remark[]} [warnings]
 * @property {Result[]} [scenarios]
 */

const MISSED_LIMIT = 300;

/** Only a command that covers all behaviours says "proved". @param {string} command @param {string} verdict */
function badge(command, verdict) {
  const isProof = ["check", "prove", "certify", "equiv"].includes(command);
  return element(
    "span",
    `badge ${verdict}`,
    verdict !== "holds" ? verdict : isProof ? "proved" : "held",
  );
}

/** @param {string} caption @param {() => void} onclick */
function button(caption, onclick) {
  return Object.assign(element("button", "link", caption), { onclick });
}

/** @param {string[]} headings @param {(Node | string)[][]} rows */
function table(headings, rows) {
  const body = element("tbody");
  for (const cells of rows)
    body.append(element("tr", "", ...cells.map((cell) => element("td", "", cell))));
  const head = element("tr", "", ...headings.map((heading) => element("th", "", heading)));
  return element("table", "", element("thead", "", head), body);
}

/** @param {SignalValue[]} values @param {string} sign */
function valuesText(values, sign) {
  return values.map(({ signal, value }) => `${signal} ${sign} ${value}`).join(", ");
}

/**
 * The violations come first.
 * @param {Result} result
 * @param {(property: Property) => (() => void) | null} jump What shows a property's event.
 */
function verdictTable(result, jump) {
  /** @param {Property} property */
  const row = (property) => {
    const { time_ms, steps, file, line, values = [] } = property;
    const when =
      time_ms !== undefined
        ? positionText("time", time_ms)
        : steps !== undefined
          ? positionText("steps", steps)
          : "";
    const go = when ? jump(property) : null;
    const remarks = [
      property.message ?? "",
      property.reason ?? "",
      property.vacuous ? "its trigger never came" : "",
      valuesText(values, "="),
      file && line ? `${file}:${line}` : "",
      property.engine ? `${property.engine} engine` : "",
    ];
    const details = element(
      "div",
      "details",
      ...remarks.filter(Boolean).map((text) => element("span", "", text)),
    );
    return [
      element("code", "", property.name),
      badge(result.command, property.verdict),
      go ? button(when, go) : when,
      details,
    ];
  };
  const rank = (/** @type {Property} */ { verdict }) =>
    ["violated", "unknown", "holds"].indexOf(verdict);
  return table(
    ["Property", "Verdict", "When", ""],
    [...result.properties].sort((a, b) => rank(a) - rank(b)).map(row),
  );
}

/** @param {Record<string, Tally>} coverage @param {Point[]} points @param {(point: Point) => void} reveal */
function coverageTables(coverage, points, reveal) {
  const meters = Object.entries(coverage)
    .filter(([, { total }]) => total > 0)
    .map(([kind, { covered, total }]) => {
      const meter = Object.assign(element("meter"), { max: total, value: covered });
      return [kind, `${covered} of ${total}`, meter, `${Math.floor((100 * covered) / total)} %`];
    });
  const missed = points.filter(({ count }) => count === 0);
  const rows = missed.slice(0, MISSED_LIMIT).map((point) => {
    return [
      point.kind,
      point.name ?? "",
      button(`${point.file}:${point.line}`, () => reveal(point)),
    ];
  });
  const caption =
    `${missed.length} never reached` +
    (missed.length > rows.length ? `, the first ${rows.length} listed` : "");
  const list = element(
    "details",
    "",
    element("summary", "", caption),
    table(["Kind", "Name", "Where"], rows),
  );
  return [table(["Kind", "Reached", "", ""], meters), ...(missed.length > 0 ? [list] : [])];
}

/** A tree for each step that is no part of another. The parts of a step are listed once. @param {ProofStep[]} steps */
function proofTree(steps) {
  const listed = new Set();
  /** @param {number} index @returns {HTMLElement} */
  const node = (index) => {
    const { spec, parameters, basis, pou, verdict, cached, parts } = steps[index];
    /** @type {Record<string, string>} */
    const origins = {
      code: `from the code of ${pou}`,
      parts: "from its parts",
      machine: "from its machine",
      assumed: "taken on trust",
    };
    const state =
      basis.includes("assumed") && verdict === "holds"
        ? element("span", "badge unknown", "assumed")
        : badge("prove", verdict);
    const name = element(
      "code",
      "",
      spec + (parameters.length > 0 ? `(${valuesText(parameters, ":=")})` : ""),
    );
    const line = [
      name,
      " ",
      state,
      " ",
      basis.map((each) => origins[each]).join(" and ") + (cached ? " (cached)" : ""),
    ];
    const isLeaf = parts.length === 0 || listed.has(index);
    listed.add(index);
    if (isLeaf) return element("li", "", ...line);
    const branch = element(
      "details",
      "",
      element("summary", "", ...line),
      element("ul", "", ...parts.map(node)),
    );
    return element("li", "", Object.assign(branch, { open: true }));
  };
  const inner = new Set(steps.flatMap((step) => step.parts));
  return element("ul", "tree", ...[...steps.keys()].filter((index) => !inner.has(index)).map(node));
}

// Builds the page from the data that it carries.

/* global SourceView, TimelineView, badge, button, coverageTables, element, proofTree, table, verdictTable */
"use strict";

/**
 * One behaviour: a run, or the counterexample of a property.
 * @typedef {{property: string | null, timeline: Timeline, scopes: Scope[]}} Exhibit
 */

/** @typedef {{title: string, svg: string}} Figure */
/** @typedef {{exhibits: Exhibit[], figures: Figure[], notes: string[]}} Chapter One scenario. */

/**
 * A saved trace has no result. With several scenarios, each has the chapter at its own index.
 * @typedef {{result: Result | null, chapters: Chapter[], listings: Listing[], points: Point[]}} Page
 */

/** @param {string} id @param {string} title @param {(Node | string)[]} content */
function section(id, title, ...content) {
  return Object.assign(element("section", "", element("h2", "", title), ...content), { id });
}

/** A timeline above the source, which follows its cursor. */
class Stage {
  /** @param {Page} page @param {Exhibit[]} exhibits */
  constructor(page, exhibits) {
    const [lanes, code] = [element("div"), element("div")];
    this.exhibits = exhibits;
    this.source = new SourceView(code, page.listings, page.points);
    this.timeline = new TimelineView(lanes, (at) => this.source.moveCursor(at));
    this.choice = element(
      "select",
      "",
      ...exhibits.map(({ property }) => element("option", "", `The behaviour for ${property}`)),
    );
    Object.assign(this.choice, { hidden: exhibits[0].property === null, ariaLabel: "Behaviour" });
    this.choice.onchange = () => this.show(this.choice.selectedIndex);
    this.sections = [
      section("timeline", "Timeline", this.choice, lanes),
      section("source", "Source at the cursor", code),
    ];
    this.sections[1].hidden = exhibits.every(({ scopes }) => scopes.length === 0);
  }

  /** @param {number} index */
  show(index) {
    const exhibit = this.exhibits[index];
    const violation = exhibit.timeline.marks.find(({ kind }) => kind === "violation");
    this.choice.selectedIndex = index;
    this.source.show(exhibit);
    this.timeline.show(exhibit.timeline);
    this.timeline.reset();
    if (violation) this.timeline.moveCursor(violation.at);
  }

  /** @param {Property} property */
  jump({ name, time_ms, steps, file, line }) {
    const index = this.exhibits.findIndex(({ property }) => property === null || property === name);
    if (index < 0) return null;
    return () => {
      this.show(index);
      this.timeline.reveal(time_ms ?? steps ?? 0);
      if (file && line) this.source.reveal(file, line);
      this.sections[0].scrollIntoView();
    };
  }

  /** @param {Point} point */
  reveal({ file, line }) {
    this.source.reveal(file, line);
    this.sections[1].scrollIntoView();
  }
}

/** @param {Result} result @param {Stage | null} stage */
function verdictSections(result, stage) {
  const { scans, steps, states, stopped, assumed = [], warnings = [], proof = [] } = result;
  const counts = Object.entries({ scans, steps, states }).filter(([, count]) => count);
  const facts = [
    result.file ?? "",
    ...counts.map(([unit, count]) => `${count?.toLocaleString("en")} ${unit}`),
  ];
  const remarks = [
    ...(stopped ? [`The run stopped early: ${stopped.message}`] : []),
    ...(assumed.length > 0 ? [`The proofs assume: ${assumed.join(", ")}`] : []),
    ...warnings.map(
      ({ message, file, line }) =>
        `Warning: ${message}` + (file && line ? ` (${file}:${line})` : ""),
    ),
  ];
  const verdicts = section(
    "verdicts",
    "Verdicts",
    element("p", "note", facts.filter(Boolean).join(" · ")),
  );
  verdicts.append(verdictTable(result, (property) => stage?.jump(property) ?? null));
  remarks.forEach((text) => verdicts.append(element("p", "remark", text)));
  return proof.length > 0
    ? [verdicts, section("proof", "Proof tree", proofTree(proof))]
    : [verdicts];
}

/** As an image, nothing in a picture can act on the page. @param {Figure} figure */
function figureSection({ title, svg }) {
  const image = Object.assign(element("img"), {
    alt: title,
    src: `data:image/svg+xml,${encodeURIComponent(svg)}`,
  });
  image.onclick = () => image.classList.toggle("whole");
  return section(title.toLowerCase(), title, element("div", "figure", image));
}

/** @param {HTMLElement} host @param {Page} page @param {number} index */
function showChapter(host, page, index) {
  const { exhibits, figures, notes } = page.chapters[index];
  const result = page.result?.scenarios?.[index] ?? page.result;
  const stage = exhibits.length > 0 ? new Stage(page, exhibits) : null;
  const coverage = page.result?.coverage;
  const tables =
    coverage &&
    page.points.length > 0 &&
    coverageTables(coverage, page.points, (point) => stage?.reveal(point));
  host.replaceChildren(
    ...(result ? verdictSections(result, stage) : []),
    ...(stage?.sections ?? []),
    ...(tables
      ? [
          section(
            "coverage",
            page.chapters.length > 1 ? "Coverage of all scenarios" : "Coverage",
            ...tables,
          ),
        ]
      : []),
    ...figures.map(figureSection),
    ...notes.map((note) => element("pre", "note", note)),
  );
  stage?.show(0);
}

function showPage() {
  /** @type {Page} */
  const page = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const [chapter, scenarios] = [element("div"), page.result?.scenarios ?? []];
  if (page.result)
    document.querySelector("h1")?.append(" ", badge(page.result.command, page.result.verdict));
  const rows = scenarios.map(({ file = "", command, verdict }, index) => {
    return [button(file, () => showChapter(chapter, page, index)), badge(command, verdict)];
  });
  const overview =
    rows.length > 0
      ? [section("scenarios", "Scenarios", table(["Scenario", "Verdict"], rows))]
      : [];
  document.querySelector("main")?.append(...overview, chapter);
  showChapter(
    chapter,
    page,
    Math.max(
      0,
      scenarios.findIndex(({ verdict }) => verdict === "violated"),
    ),
  );
}

showPage();

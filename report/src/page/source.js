// The source of one instance, with the values at the cursor and how often each line has run.

/* exported SourceView */
/* global element, reading */
"use strict";

/** @typedef {{path: string, text: string}} Listing */

/**
 * Some lines of a file, and the lane of each name in them. The names are in lower case.
 * @typedef {{title: string, path: string, from: number, to: number, names: Record<string, number>}} Scope
 */

/** @typedef {{kind: string, name?: string, file: string, line: number, count: number}} Point */

const LINE_HEIGHT = 20;
const LINE_LIMIT = 2000;

/** A comment, a string or a typed literal, or else in group 1 the path of a variable. */
const TOKEN =
  /\(\*.*?(?:\*\)|$)|\/\/.*|'[^']*'|\w+#[\w.]+|\d\w*|(%?[A-Za-z_]\w*(?:\.\w+|\[[^\]]*\])*)/g;

class SourceView {
  /** @param {HTMLElement} host @param {Listing[]} listings @param {Point[]} points */
  constructor(host, listings, points) {
    this.files = new Map(listings.map(({ path, text }) => [path, text.split(/\r?\n/)]));
    /** @type {Map<string, number[]>} The counts of the points on each line. */
    this.counts = new Map();
    for (const { file, line, count } of points) {
      const key = `${file}:${line}`;
      if (!this.counts.get(key)?.push(count)) this.counts.set(key, [count]);
    }
    /** @type {Exhibit | null} */
    this.exhibit = null;
    this.cursor = 0;
    /** @type {{file: string, line: number} | null} */
    this.marked = null;
    this.choice = Object.assign(element("select"), { ariaLabel: "Instance or file" });
    this.lines = element("div", "lines");
    this.window = element("div", "listing", this.lines);
    this.choice.onchange = () => this.scrollTo(0);
    this.window.onscroll = () => this.draw();
    host.classList.add("source");
    host.replaceChildren(element("div", "toolbar", this.choice), this.window);
  }

  /** @param {Exhibit} exhibit */
  show(exhibit) {
    this.exhibit = exhibit;
    this.choice.replaceChildren(...exhibit.scopes.map(({ title }) => element("option", "", title)));
    this.scrollTo(0);
  }

  /** @param {number} at */
  moveCursor(at) {
    this.cursor = at;
    this.draw();
  }

  /** @param {string} file @param {number} line */
  reveal(file, line) {
    const scopes = this.exhibit?.scopes ?? [];
    const found = scopes.findIndex(
      ({ path, from, to }) => path === file && from <= line && line <= to,
    );
    if (found < 0) return;
    [this.choice.selectedIndex, this.marked] = [found, { file, line }];
    this.scrollTo(line - scopes[found].from - 5);
  }

  /** @private @param {number} offset In lines. */
  scrollTo(offset) {
    this.draw();
    this.window.scrollTop = offset * LINE_HEIGHT;
    this.draw();
  }

  /** Only the lines on the screen exist. @private */
  draw() {
    const scope = this.exhibit?.scopes[this.choice.selectedIndex];
    const lines = scope && this.files.get(scope.path);
    if (!scope || !lines) return;
    const count = Math.min(scope.to, lines.length) - scope.from + 1;
    const skipped = Math.min(count, Math.floor(this.window.scrollTop / LINE_HEIGHT));
    const length = Math.min(count - skipped, Math.ceil(innerHeight / LINE_HEIGHT));
    const numbers = Array.from({ length }, (_, offset) => scope.from + skipped + offset);
    Object.assign(this.lines.style, {
      height: `${count * LINE_HEIGHT}px`,
      paddingTop: `${skipped * LINE_HEIGHT}px`,
    });
    this.lines.replaceChildren(
      ...numbers.map((number) => this.line(scope, number, lines[number - 1])),
    );
  }

  /** @private @param {Scope} scope @param {number} number @param {string} text */
  line(scope, number, text) {
    const counts = this.counts.get(`${scope.path}:${number}`);
    const most = counts?.reduce((a, b) => Math.max(a, b));
    const reach = !counts ? "" : most === 0 ? "missed" : counts.includes(0) ? "partial" : "covered";
    const isMarked = this.marked?.file === scope.path && this.marked.line === number;
    const code = element("code", "", ...this.annotated(scope, text.slice(0, LINE_LIMIT)));
    const gutter = [
      element("span", "number", `${number}`),
      element("span", "count", most === undefined ? "" : `${most}×`),
    ];
    return element("div", `line ${reach} ${isMarked ? "marked" : ""}`, ...gutter, code);
  }

  /** @private @param {Scope} scope @param {string} text */
  annotated(scope, text) {
    /** @type {(Node | string)[]} */
    const parts = [];
    let done = 0;
    for (const match of text.matchAll(TOKEN)) {
      const name = match[1]?.toLowerCase().replace(/\s/g, "") ?? "";
      // A formal parameter names the callee's variable, whatever the caller has by that name.
      const end = match.index + match[0].length;
      const isFormal =
        /[(,]\s*$/.test(text.slice(0, match.index)) && /^\s*(:=|=>)/.test(text.slice(end));
      const isKnown = !isFormal && Object.hasOwn(scope.names, name);
      const lane = isKnown && this.exhibit?.timeline.lanes[scope.names[name]];
      if (!lane) continue;
      const value = reading(lane, this.cursor);
      parts.push(
        text.slice(done, end),
        element("span", value === "TRUE" ? "chip on" : "chip", value),
      );
      done = end;
    }
    return [...parts, text.slice(done)];
  }
}

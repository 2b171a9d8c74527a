// A timeline with zoom, a cursor and a search for signals.
//
//     const view = new TimelineView(host, (at) => { ... });   // hears of each move of the cursor
//     view.show(timeline);                                    // again whenever the data grows
//
// The types below are its data. A position is in milliseconds, or counts steps.

/* exported TimelineView, element, positionText, reading */
"use strict";

/**
 * The changes of one signal, as parallel arrays. Where changes were too many to keep, one entry
 * stands for all from `at` to `settled`, which lay between `low` and `high`.
 * @typedef {object} Lane
 * @property {string} name
 * @property {"digital" | "number" | "duration" | "label"} kind A duration is in milliseconds.
 * @property {boolean} [hidden] Whether only a search finds it.
 * @property {number[]} at In rising order.
 * @property {(number | string)[]} values What holds afterwards. NaN and the infinities are text.
 * @property {number[]} [settled]
 * @property {(number | null)[]} [low]
 * @property {(number | null)[]} [high]
 */

/** @typedef {{property: string, kind: "violation" | "witness", at: number}} Mark */

/**
 * @typedef {object} Timeline
 * @property {"time" | "steps"} axis
 * @property {number} start
 * @property {number} end
 * @property {Lane[]} lanes
 * @property {Mark[]} marks
 * @property {number} [leftOut] The signals that have no lane.
 */

/** @typedef {{index: number, row: HTMLElement, value: HTMLElement, canvas: HTMLCanvasElement}} Row */

const LANE_HEIGHT = 34;
const AXIS_HEIGHT = 24;
const FOUND_LIMIT = 100;
const INK = { line: "#1f6fb2", fill: "#1f6fb22e", crowd: "#1f6fb280", faint: "#66717d" };
const BAND_COLOURS = ["#d6e6f5", "#dcefd9", "#f8e8cc", "#e8ddf3", "#d5eeee", "#f6dcdc"];
const CANVAS_FONT = "11px system-ui, sans-serif";

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {(Node | string)[]} children
 */
function element(tag, classes = "", ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  made.append(...children);
  return made;
}

/** @param {number} milliseconds */
function durationText(milliseconds) {
  let rest = Math.abs(milliseconds);
  const parts = [];
  for (const [unit, size] of /** @type {const} */ ([
    ["d", 864e5],
    ["h", 36e5],
    ["m", 6e4],
  ])) {
    if (rest >= size) parts.push(`${Math.floor(rest / size)}${unit}`);
    rest %= size;
  }
  if (rest >= 1000 || (rest > 0 && parts.length > 0)) parts.push(`${+(rest / 1000).toFixed(9)}s`);
  else if (parts.length === 0) parts.push(`${+rest.toFixed(6)}ms`);
  return (milliseconds < 0 ? "-" : "") + parts.join(" ");
}

/** @param {Timeline["axis"]} axis @param {number} at */
function positionText(axis, at) {
  return axis === "time" ? durationText(at) : `step ${Math.floor(at)}`;
}

/**
 * The index of the last change up to `at`, or -1.
 * @param {Lane} lane @param {number} at
 */
function changeAt(lane, at) {
  let [low, high] = [0, lane.at.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lane.at[middle] <= at) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** @param {Lane} lane @param {number | string} value */
function valueText(lane, value) {
  if (typeof value === "string") return value;
  if (lane.kind === "digital") return value ? "TRUE" : "FALSE";
  if (lane.kind === "duration") return durationText(value);
  return (Math.abs(value) > Number.MAX_SAFE_INTEGER ? "≈" : "") + value;
}

/**
 * The value of a signal at a position, or its range where single changes were not kept.
 * @param {Lane} lane @param {number} at
 */
function reading(lane, at) {
  const index = changeAt(lane, at);
  if (index < 0) return "";
  if (!lane.settled || at >= lane.settled[index]) return valueText(lane, lane.values[index]);
  const [low, high] = [lane.low?.[index] ?? null, lane.high?.[index] ?? null];
  if (lane.kind === "digital" || low === null || high === null) return "varies";
  return `${valueText(lane, low)} … ${valueText(lane, high)}`;
}

/** Draws on one canvas what lies between two positions. */
class Painter {
  /** @param {HTMLCanvasElement} canvas @param {number} height @param {number} from @param {number} to */
  constructor(canvas, height, from, to) {
    this.width = canvas.clientWidth;
    this.height = height;
    this.from = from;
    this.to = to;
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, height * devicePixelRatio];
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = CANVAS_FONT;
  }

  /** @param {number} at */
  x(at) {
    const exact = ((at - this.from) / (this.to - this.from)) * this.width;
    return Math.max(-2, Math.min(this.width + 2, exact));
  }

  /** @param {Timeline["axis"]} axis */
  axis(axis) {
    const least = Math.max((this.to - this.from) / Math.max(1, this.width / 130), 1e-6);
    const decade = 10 ** Math.floor(Math.log10(least));
    const clock = [15e3, 3e4, 6e4, 12e4, 3e5, 6e5, 18e5, 36e5, 108e5, 216e5, 432e5, 864e5];
    const unit =
      axis === "time" && least > 864e5
        ? 864e5 * 10 ** Math.floor(Math.log10(least / 864e5))
        : decade;
    const isClock = axis === "time" && least > 1e4 && least <= 864e5;
    const choices = isClock ? clock : [1, 2, 5, 10].map((factor) => factor * unit);
    const step = Math.max(choices.find((size) => size >= least) ?? least, axis === "steps" ? 1 : 0);
    const first = Math.ceil(this.from / step);
    this.pen.fillStyle = INK.faint;
    for (let count = 0; count <= (this.to - this.from) / step; count++) {
      const at = (first + count) * step;
      this.pen.fillRect(Math.round(this.x(at)), 8, 1, this.height);
      this.pen.fillText(axis === "time" ? durationText(at) : `${at}`, this.x(at) + 4, 17);
    }
  }

  /** @param {Lane} lane @param {number} end Where the last value stops. */
  lane(lane, end) {
    const [first, last] = [Math.max(0, changeAt(lane, this.from)), changeAt(lane, this.to)];
    const pieces = [];
    for (let index = first; index <= last; index++) {
      const settled = this.x(lane.settled?.[index] ?? lane.at[index]);
      const [left, right] = [this.x(lane.at[index]), this.x(lane.at[index + 1] ?? end)];
      pieces.push({ index, left, settled, right });
    }
    if (lane.kind === "label") this.bands(lane, pieces);
    else this.wave(lane, pieces);
  }

  /** @typedef {{index: number, left: number, settled: number, right: number}} Piece */

  /** @param {Lane} lane @param {Piece[]} pieces */
  bands(lane, pieces) {
    const { pen, height } = this;
    for (const { index, left, settled, right } of pieces) {
      const label = `${lane.values[index]}`;
      const hash = [...label].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0);
      pen.fillStyle = BAND_COLOURS[hash % BAND_COLOURS.length];
      pen.fillRect(settled, 6, right - settled, height - 12);
      pen.fillStyle = INK.crowd;
      pen.fillRect(left, 6, Math.max(1, settled - left), height - 12);
      pen.fillStyle = "#1c232b";
      if (right - settled > 20 && pen.measureText(label).width + 8 < right - settled) {
        pen.fillText(label, Math.max(settled, 0) + 5, height / 2 + 4);
      }
    }
  }

  /** @param {Lane} lane @param {Piece[]} pieces */
  wave(lane, pieces) {
    const { pen, height } = this;
    let [low, high] = lane.kind === "digital" ? [0, 1] : [Infinity, -Infinity];
    for (const { index } of pieces) {
      for (const level of [lane.values[index], lane.low?.[index], lane.high?.[index]]) {
        if (typeof level === "number") [low, high] = [Math.min(low, level), Math.max(high, level)];
      }
    }
    /** @param {number} level Halved, so that the widest range does not overflow. */
    const share = (level) => (high > low ? (level / 2 - low / 2) / (high / 2 - low / 2) : 0.5);
    /** @param {number} level */
    const y = (level) => height - 6 - share(level) * (height - 12);
    let line = new Path2D();
    const lines = [line];
    for (const { index, left, settled, right } of pieces) {
      const [value, bottom, top] = [lane.values[index], lane.low?.[index], lane.high?.[index]];
      if (typeof bottom === "number" && typeof top === "number" && bottom < top) {
        pen.fillStyle = INK.crowd;
        pen.fillRect(left, y(top), Math.max(1, settled - left), y(bottom) - y(top));
      }
      if (typeof value === "string") {
        pen.fillStyle = "#c4302b33";
        pen.fillRect(left, 6, Math.max(1, right - left), height - 12);
        lines.push((line = new Path2D()));
        continue;
      }
      pen.fillStyle = INK.fill;
      if (lane.kind === "digital" && value)
        pen.fillRect(settled, y(1), right - settled, y(0) - y(1));
      line.lineTo(settled, y(value));
      line.lineTo(right, y(value));
    }
    [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = [INK.line, 1.25, INK.faint];
    lines.forEach((each) => pen.stroke(each));
    if (lane.kind !== "digital" && low < high)
      this.scale(valueText(lane, low), valueText(lane, high));
  }

  /** @param {string} low @param {string} high */
  scale(low, high) {
    const { pen } = this;
    [pen.strokeStyle, pen.lineWidth, pen.textAlign] = ["#fff", 3, "right"];
    for (const [text, y] of /** @type {const} */ ([
      [high, 12],
      [low, this.height - 4],
    ])) {
      pen.strokeText(text, this.width - 4, y);
      pen.fillText(text, this.width - 4, y);
    }
  }
}

class TimelineView {
  /** @param {HTMLElement} host @param {(at: number) => void} onCursor */
  constructor(host, onCursor = () => {}) {
    this.onCursor = onCursor;
    /** @type {Timeline} */
    this.timeline = { axis: "time", start: 0, end: 1, lanes: [], marks: [] };
    /** @type {[number, number] | null} What is in view, unless that is everything. */
    this.zoomed = null;
    /** @type {number | null} Until the user places it, the cursor stays at the end. */
    this.placed = null;
    /** @type {Map<string, boolean>} The lanes that the user has added or taken away. */
    this.pins = new Map();
    /** @type {Row[]} */
    this.rows = [];
    this.search = element("input", "search");
    Object.assign(this.search, {
      type: "search",
      placeholder: "Find a signal",
      ariaLabel: "Find a signal",
    });
    this.readout = element("output", "readout");
    this.note = element("p", "note");
    this.axis = element("canvas");
    this.list = element("div", "lanes");
    this.overlay = element("div", "overlay");
    this.needle = element("div", "needle");
    this.selection = element("div", "selection");
    this.sheet = element(
      "div",
      "sheet",
      element("div", "lane axis", this.axis),
      this.list,
      this.overlay,
    );
    this.sheet.tabIndex = 0;
    host.classList.add("timeline");
    host.replaceChildren(this.toolbar(), this.sheet, this.note);
    this.listen();
  }

  get cursor() {
    return this.placed ?? this.timeline.end;
  }

  /** @returns {[number, number]} */
  get range() {
    const { start, end } = this.timeline;
    return this.zoomed ?? [start, end > start ? end : start + 1];
  }

  /** Keeps the zoom, the cursor and the choice of lanes. @param {Timeline} timeline */
  show(timeline) {
    const before = this.timeline.lanes;
    const isSame =
      before.length === timeline.lanes.length &&
      before.every((lane, index) => lane.name === timeline.lanes[index].name);
    this.timeline = timeline;
    if (isSame) this.draw();
    else this.chooseLanes();
  }

  /** @param {number} at */
  moveCursor(at) {
    const { axis, start, end } = this.timeline;
    this.placed = Math.max(start, Math.min(end, axis === "steps" ? Math.floor(at) : at));
    this.drawCursor();
  }

  /** @param {number} from @param {number} to */
  zoomTo(from, to) {
    const { axis, start, end } = this.timeline;
    const width = Math.max(to - from, axis === "steps" ? 4 : Math.max(0.01, end * 1e-12));
    const left = Math.max(start, Math.min(end - width, from));
    this.zoomed = width < end - start ? [left, left + width] : null;
    this.draw();
  }

  /** @param {number} factor @param {number} centre It stays where it is on the screen. */
  zoomBy(factor, centre = Math.max(this.range[0], Math.min(this.range[1], this.cursor))) {
    const [from, to] = this.range;
    this.zoomTo(centre - (centre - from) * factor, centre + (to - centre) * factor);
  }

  /** Goes to a position, near enough to tell the changes around it apart. @param {number} at */
  reveal(at) {
    const { start, end } = this.timeline;
    const reach = (/** @type {Row} */ { index }) => {
      const lane = this.timeline.lanes[index];
      const here = changeAt(lane, at);
      return Math.min(
        at - (lane.at[here - 40] ?? -Infinity),
        (lane.at[here + 40] ?? Infinity) - at,
      );
    };
    const radius = Math.min(end - start, ...this.rows.map(reach));
    this.moveCursor(at);
    this.zoomTo(at - radius, at + radius);
  }

  /** Moves the cursor to the nearest change of a listed lane. @param {1 | -1} direction */
  stepCursor(direction) {
    const at = this.cursor;
    const neighbour = (/** @type {Row} */ { index }) => {
      const lane = this.timeline.lanes[index];
      let change = changeAt(lane, at) + Math.max(0, direction);
      while (direction < 0 && lane.at[change] >= at) change--;
      return lane.at[change] ?? direction * Infinity;
    };
    this.moveCursor((direction > 0 ? Math.min : Math.max)(...this.rows.map(neighbour)));
    const [from, to] = this.range;
    const half = (to - from) / 2;
    if (this.cursor < from || this.cursor > to) this.zoomTo(this.cursor - half, this.cursor + half);
  }

  /** Shows everything, with the cursor at the end. */
  reset() {
    this.zoomed = this.placed = null;
    this.draw();
  }

  /** @private */
  toolbar() {
    /** @type {[string, string, string, () => void][]} The caption, the key and the meaning. */
    const commands = [
      ["◂", "ArrowLeft", "Previous change", () => this.stepCursor(-1)],
      ["▸", "ArrowRight", "Next change", () => this.stepCursor(1)],
      ["+", "+", "Zoom in", () => this.zoomBy(0.5)],
      ["−", "-", "Zoom out", () => this.zoomBy(2)],
      ["All", "0", "Show all", () => this.reset()],
    ];
    const buttons = commands.map(([caption, key, title, onclick]) => {
      this.sheet.addEventListener("keydown", (event) => {
        if (event.key === key && !event.ctrlKey && !event.metaKey) onclick();
      });
      return Object.assign(element("button", "", caption), { title, onclick });
    });
    const help = element(
      "span",
      "help",
      "Click for the cursor, drag or Ctrl+wheel to zoom, Shift+wheel to pan",
    );
    return element("div", "toolbar", this.search, ...buttons, this.readout, help);
  }

  /** @private */
  listen() {
    /** @param {MouseEvent} event */
    const position = (event) => {
      const [{ left, width }, [from, to]] = [this.axis.getBoundingClientRect(), this.range];
      return from + Math.max(0, Math.min(1, (event.clientX - left) / width)) * (to - from);
    };
    /** @type {PointerEvent | null} */
    let pressed = null;
    /** @param {PointerEvent} start @param {PointerEvent} now */
    const between = (start, now) => [position(start), position(now)].sort((a, b) => a - b);
    this.sheet.onpointerdown = (event) => {
      pressed = event.button === 0 && event.target instanceof HTMLCanvasElement ? event : null;
      if (pressed) this.sheet.setPointerCapture(event.pointerId);
    };
    this.sheet.onpointermove = (event) => {
      if (!pressed) return;
      const [left, right] = between(pressed, event).map((at) => this.percent(at));
      Object.assign(this.selection.style, { left: `${left}%`, width: `${right - left}%` });
    };
    this.sheet.onpointerup = this.sheet.onpointercancel = (event) => {
      const start = pressed;
      [pressed, this.selection.style.width] = [null, "0"];
      if (!start || event.type === "pointercancel") return;
      const [from, to] = between(start, event);
      if (Math.abs(event.clientX - start.clientX) > 4) this.zoomTo(from, to);
      else this.moveCursor(this.rounded(position(event)));
    };
    this.sheet.onwheel = (event) => {
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      if (!event.ctrlKey && !sideways) return;
      event.preventDefault();
      const [from, to] = this.range;
      const shift = ((event.deltaX || event.deltaY) / this.axis.clientWidth) * (to - from);
      if (event.ctrlKey) this.zoomBy(1.003 ** event.deltaY, position(event));
      else this.zoomTo(from + shift, to + shift);
    };
    this.search.oninput = () => this.chooseLanes();
    this.list.onscroll = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(this.list);
  }

  /** Drops the digits that a pixel cannot tell. @private @param {number} at */
  rounded(at) {
    const [from, to] = this.range;
    const digits = Math.floor(Math.log10((to - from) / this.axis.clientWidth));
    return digits < 0 ? +at.toFixed(-digits) : Math.round(at / 10 ** digits) * 10 ** digits;
  }

  /** @private @param {number} at */
  percent(at) {
    const [from, to] = this.range;
    return ((at - from) / (to - from)) * 100;
  }

  /** @private @param {Lane} lane */
  isPinned(lane) {
    return this.pins.get(lane.name) ?? !lane.hidden;
  }

  /** @private */
  chooseLanes() {
    const { lanes, leftOut } = this.timeline;
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    /** @param {Lane} lane */
    const isListed = (lane) =>
      words.length > 0
        ? words.every((word) => lane.name.toLowerCase().includes(word))
        : this.isPinned(lane);
    const listed = [...lanes.keys()].filter((index) => isListed(lanes[index]));
    this.rows = listed
      .slice(0, words.length > 0 ? FOUND_LIMIT : undefined)
      .map((index) => this.row(index));
    this.list.replaceChildren(...this.rows.map(({ row }) => row));
    this.note.textContent =
      `${this.rows.length} of ${lanes.length} signals are listed.` +
      (leftOut ? ` ${leftOut} more were not recorded.` : "");
    this.draw();
  }

  /** @private @param {number} index @returns {Row} */
  row(index) {
    const lane = this.timeline.lanes[index];
    const pin = Object.assign(element("input"), {
      type: "checkbox",
      checked: this.isPinned(lane),
      title: "Keep in the list",
    });
    pin.onchange = () => this.pins.set(lane.name, pin.checked);
    const name = Object.assign(element("label", "name", pin, lane.name), { title: lane.name });
    const [value, canvas] = [element("span", "value"), element("canvas")];
    return { index, value, canvas, row: element("div", "lane", name, value, canvas) };
  }

  /** Only the lanes on the screen are painted. @private */
  draw() {
    const { timeline, list } = this;
    const [from, to] = this.range;
    this.sheet.style.setProperty("--gutter", `${list.offsetWidth - list.clientWidth}px`);
    new Painter(this.axis, AXIS_HEIGHT, from, to).axis(timeline.axis);
    const first = Math.floor(list.scrollTop / LANE_HEIGHT);
    for (const { index, canvas } of this.rows.slice(
      first,
      first + list.clientHeight / LANE_HEIGHT + 2,
    )) {
      new Painter(canvas, LANE_HEIGHT, from, to).lane(timeline.lanes[index], timeline.end);
    }
    const flags = timeline.marks
      .filter(({ at }) => from <= at && at <= to)
      .map(({ property, kind, at }, order) => {
        const caption = Object.assign(element("button", "", property), {
          onclick: () => this.reveal(at),
        });
        caption.style.top = `${AXIS_HEIGHT + (order % 4) * 18}px`;
        const flag = element(
          "div",
          `mark ${kind} ${this.percent(at) > 75 ? "leftward" : ""}`,
          caption,
        );
        flag.style.left = `${this.percent(at)}%`;
        return flag;
      });
    this.overlay.replaceChildren(...flags, this.selection, this.needle);
    this.drawCursor();
  }

  /** @private */
  drawCursor() {
    const at = this.cursor;
    this.needle.style.left = `${this.percent(at)}%`;
    this.readout.textContent = positionText(this.timeline.axis, at);
    for (const { index, value } of this.rows) {
      value.title = value.textContent = reading(this.timeline.lanes[index], at);
    }
    this.onCursor(at);
  }
}

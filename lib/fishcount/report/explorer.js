// Draws a figure with sliders. Every position and sentence was computed in Python; see _explorer.py.
(() => {
  if (customElements.get("fishcount-explorer")) return;

  const STEPS = 1000;
  const PALETTE = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#777777"];
  // A little of the text's colour keeps each one clear of the page, light or dark.
  const ink = (colour) => `color-mix(in srgb, ${PALETTE[colour]} 85%, currentColor)`;
  const STYLE = `
    fishcount-explorer { display: block; font-size: 15px; line-height: 1.4; margin: auto; max-width: 680px; text-align: left; }
    fishcount-explorer svg { display: block; }
    fishcount-explorer svg text { fill: currentColor; font-size: 13px; }
    fishcount-explorer .legend { display: flex; flex-wrap: wrap; font-size: 13px; gap: 0 1.1em; }
    fishcount-explorer .legend span { align-items: center; display: flex; gap: 0.35em; }
    fishcount-explorer .ylabel { font-size: 13px; margin-top: 0.4em; }
    fishcount-explorer label { display: grid; grid-template-columns: 1fr auto; margin: 0.3em 0 0; }
    fishcount-explorer b { font-variant-numeric: tabular-nums; }
    fishcount-explorer input { accent-color: ${PALETTE[0]}; cursor: pointer; grid-column: 1 / -1; height: 32px; margin: 0; width: 100%; }
    fishcount-explorer .reading { border-left: 3px solid ${PALETTE[0]}; margin: 0.4em 0; min-height: 2.8em; padding-left: 0.6em; }
    @media print { fishcount-explorer input { display: none; } }`;
  let made = 0;

  function add(parent, tag, attributes = {}, text = "") {
    const isDrawn = tag === "svg" || parent instanceof SVGElement;
    const node = isDrawn
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // Rows of [x, y] or [x, low, high] in pixels, cut apart wherever a value is missing.
  function runs(rows) {
    const found = [[]];
    for (const row of rows) row.includes(null) ? found.push([]) : found.at(-1).push(row);
    return found.filter((run) => run.length);
  }

  const through = (points) => `M${points.map(([x, y]) => `${x},${y}`).join("L")}`;
  const OUTLINES = {
    line: through,
    points: (run) => run.map(([x, y]) => `M${x - 4},${y}a4,4 0 1 0 8,0a4,4 0 1 0 -8,0`).join(""),
    intervals: (run) => run.map(([x, low, high]) => `M${x},${low}V${high}`).join(""),
    band: (run) => `${through([...run, ...run.map(([x, , high]) => [x, high]).reverse()])}Z`,
    bars: (run, width) =>
      run.map(([x, low, high]) => `M${x - width / 2},${low}V${high}h${width}V${low}Z`).join(""),
  };

  function paint(parent, [kind, , colour, isOther], rows) {
    const xs = rows.map(([x]) => x).filter((x) => x !== null);
    const gaps = xs.slice(1).map((x, i) => Math.abs(x - xs[i]));
    const width = Math.min(60, 0.75 * Math.min(...gaps));
    const isLine = kind === "line" || kind === "intervals";
    const d = runs(rows).map((run) => OUTLINES[kind](run, width)).join("");
    Object.assign(add(parent, "path", { d }).style, {
      fill: isLine || isOther ? "none" : ink(colour),
      fillOpacity: kind === "band" ? 0.25 : 1,
      stroke: isLine || isOther ? ink(colour) : "none",
      strokeWidth: isLine ? 2.2 : 1.5,
      strokeDasharray: isLine && isOther ? "5 3" : "none",
    });
  }

  const SWATCHES = {
    line: [[0, 8], [22, 8]],
    points: [[11, 8]],
    intervals: [[11, 1, 15]],
    band: [[0, 2, 14], [22, 2, 14]],
    bars: [[11, 2, 14], [27, null, null]],
  };

  class Explorer extends HTMLElement {
    connectedCallback() {
      if (this.figure) return;
      this.figure = JSON.parse(this.dataset.figure);
      // The stand-in words may not have been parsed yet, so they are removed a moment later.
      setTimeout(() => {
        this.build();
        new ResizeObserver(() => this.draw()).observe(this);
      });
    }

    build() {
      const { alt, sliders, styles, y } = this.figure;
      this.replaceChildren();
      add(this, "style", {}, STYLE);
      const legend = add(this, "div", { class: "legend" });
      for (const style of styles.filter(([, label]) => label)) {
        const entry = add(legend, "span");
        const swatch = add(entry, "svg", { width: 22, height: 16, "aria-hidden": true });
        paint(swatch, style, SWATCHES[style[0]]);
        entry.append(style[1]);
      }
      add(this, "div", { class: "ylabel" }, y.label);
      this.plot = add(this, "svg", { class: "plot", role: "img", "aria-label": alt, width: "100%" });
      this.clip = `fishcount-explorer-${made++}`;
      this.controls = sliders.map(({ label, values, start }) => {
        const row = add(this, "label", {}, label);
        const shown = add(row, "b", { "aria-hidden": true });
        const input = add(row, "input", { type: "range", min: 0, max: values.length - 1, value: start });
        input.addEventListener("input", () => this.draw());
        // Or the site would turn the page, and a notebook would change its cell.
        input.addEventListener("keydown", (event) => event.key === "Tab" || event.stopPropagation());
        return { input, shown, values };
      });
      this.reading = add(this, "div", { class: "reading", role: "status" });
      this.draw();
    }

    draw() {
      let state = 0;
      for (const { input, shown, values } of this.controls) {
        state = state * values.length + input.valueAsNumber;
        shown.textContent = values[input.value];
        input.setAttribute("aria-valuetext", values[input.value]);
      }
      const { lists, states, styles } = this.figure;
      const [text, ...marks] = states[state];
      if (this.reading.textContent !== text) this.reading.textContent = text;
      const { area, across, up } = this.drawAxes();
      for (const [style, xs, ...ys] of marks) {
        const rows = lists[xs].map((x, i) => [across(x), ...ys.map((y) => up(lists[y][i]))]);
        paint(area, styles[style], rows);
      }
    }

    // In the screen's own pixels, so that the lettering is as large on a phone as anywhere.
    drawAxes() {
      const { x, y } = this.figure;
      const width = this.clientWidth || 600;
      const height = Math.round(Math.min(320, 110 + 0.38 * width));
      const left = 12 + 7.5 * Math.max(1, ...y.ticks.map(([, text]) => text.length));
      const right = width - Math.max(8, 4 * (x.ticks.at(-1)?.[1].length ?? 0));
      const [top, bottom] = [10, height - 42];
      const scale = (from, to) => (step) => (step === null ? null : from + ((to - from) * step) / STEPS);
      const [across, up] = [scale(left, right), scale(bottom, top)];
      const plot = this.plot;
      plot.replaceChildren();
      plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
      const rule = (d, opacity) => add(plot, "path", { d, fill: "none", stroke: "currentColor", opacity });
      for (const [step, text] of y.ticks) {
        rule(`M${left},${up(step)}H${right}`, 0.12);
        add(plot, "text", { x: left - 6, y: up(step) + 4, "text-anchor": "end" }, text);
      }
      for (const [step, text] of x.ticks) {
        rule(`M${across(step)},${bottom}v4`, 0.6);
        add(plot, "text", { x: across(step), y: bottom + 18, "text-anchor": "middle" }, text);
      }
      rule(`M${left},${top}V${bottom}H${right}`, 0.6);
      add(plot, "text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, x.label);
      const box = { x: left - 4, y: top - 4, width: right - left + 8, height: bottom - top + 8 };
      add(add(plot, "clipPath", { id: this.clip }), "rect", box);
      return { area: add(plot, "g", { "clip-path": `url(#${this.clip})` }), across, up };
    }
  }

  customElements.define("fishcount-explorer", Explorer);
})();

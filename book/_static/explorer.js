// Draws the charts of anchovy.plotting.explorer. It looks values up, and computes none.
(() => {
  const HEIGHT = 300;
  const MARGIN = { left: 58, right: 14, top: 12, bottom: 46 };

  function add(parent, tag, attributes = {}, text = "") {
    const inSvg = tag === "svg" || parent instanceof SVGElement;
    const child = inSvg
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
    child.textContent = text;
    return parent.appendChild(child);
  }

  // Maps the first of the values to the pixel `from`, and the last to `to`.
  function scale(values, log, from, to) {
    const warp = log ? Math.log : (value) => value;
    const [low, high] = [warp(values[0]), warp(values.at(-1))];
    return (value) => from + ((warp(value) - low) / (high - low)) * (to - from);
  }

  function drawChart(svg, data, view, width) {
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
    const [left, right] = [MARGIN.left, width - MARGIN.right];
    const [top, bottom] = [MARGIN.top, HEIGHT - MARGIN.bottom];
    const y = scale(data.y_ticks, data.log_y, bottom, top);
    const bars = typeof data.x[0] === "string";
    const slot = (right - left) / data.x.length;
    const x = bars
      ? (label) => left + slot * (data.x.indexOf(label) + 0.5)
      : scale(data.x, data.log_x, left, right);

    for (const tick of data.y_ticks) {
      add(svg, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick), class: "grid" });
      add(svg, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
    }
    const every = bars ? 1 : Math.ceil(45 / slot);
    const xTicks = data.x_ticks.length ? data.x_ticks : data.x.filter((_, index) => index % every === 0);
    for (const tick of xTicks) add(svg, "text", { x: x(tick), y: bottom + 18 }, tick);
    add(svg, "text", { x: (left + right) / 2, y: HEIGHT - 6 }, data.x_label);
    add(svg, "text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` }, data.y_label);

    // A nested svg cuts off whatever leaves the axes.
    const box = { x: left, y: top - 2, width: right - left, height: bottom - top + 2 };
    const plot = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
    Object.values(view.series).forEach((values, series) => {
      const style = { class: `series-${series}` };
      if (!bars) {
        const points = values.map((value, index) => `${x(data.x[index])},${y(value)}`).join(" ");
        add(plot, "polyline", { ...style, points });
        return;
      }
      values.forEach((value, index) => {
        const size = { width: 0.6 * slot, height: Math.abs(y(0) - y(value)) };
        add(plot, "rect", { ...style, ...size, x: x(data.x[index]) - 0.3 * slot, y: Math.min(y(0), y(value)) });
      });
    });
  }

  function start(root) {
    const data = JSON.parse(root.querySelector("script").textContent);
    const controls = data.sliders.map((slider) => {
      const label = add(root, "label", {}, `${slider.label}: `);
      const shown = add(label, "strong");
      const range = { min: 0, max: slider.values.length - 1, value: slider.values.indexOf(slider.start) };
      // After Back, a browser would otherwise restore the slider and not tell the chart.
      return { slider, shown, input: add(label, "input", { type: "range", autocomplete: "off", ...range }) };
    });
    const svg = add(root, "svg", { role: "img", "aria-label": `${data.y_label} against ${data.x_label}` });
    const legend = add(root, "p", { class: "legend" });
    const sentence = add(root, "p", { class: "sentence", "aria-live": "polite" });

    function update() {
      let position = 0;
      for (const { slider, shown, input } of controls) {
        position = position * slider.values.length + Number(input.value);
        shown.textContent = slider.values[input.value];
        input.setAttribute("aria-valuetext", shown.textContent);
      }
      const view = data.views[position];
      drawChart(svg, data, view, Math.max(svg.clientWidth, 260));
      legend.replaceChildren();
      Object.keys(view.series).forEach((name, series) => add(legend, "span", { class: `series-${series}` }, name));
      sentence.textContent = view.text;
    }
    root.addEventListener("input", update);
    window.addEventListener("resize", update);
    update();
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(start));
})();

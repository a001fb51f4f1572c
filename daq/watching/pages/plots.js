// Strip charts and result plots, on uPlot.
"use strict";

const look = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const seriesColour = (group) => look("series").split(" ")[group % 8];
const GLYPHS = {
  points: "●■▲◆▼", hollow: "○□△◇▽", crosses: "✕", star: "★", line: "━", dashed: "┅", band: "▒",
};
const glyph = (series) => GLYPHS[series.style][series.group % GLYPHS[series.style].length];
const tickTexts = (_, ticks) => ticks.map((tick) => (tick === null ? "" : String(+tick.toPrecision(8))));

function axis(more) {
  const line = { stroke: () => look("calm"), width: 1 };
  return { stroke: () => look("dim"), grid: line, ticks: { ...line, size: 4 }, values: tickTexts, ...more };
}

function padded(low, high, least) {
  const half = 0.55 * Math.max(high - low, least || 0) || 0.05 * Math.abs(high) || 1;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

class StripCharts {
  constructor(parent) {
    this.parent = parent;
    this.plots = [];
  }

  draw(data) {
    this.data = data;
    const titles = data.charts.map((chart) => chart.title).join("\n");
    if (titles !== this.titles) {
      this.titles = titles;
      this.plots.forEach((plot) => plot.destroy());
      this.parent.replaceChildren();
      this.plots = data.charts.map((_, index) => this.make(index));
    }
    this.plots.forEach((plot, index) => {
      plot.setSize({ width: this.parent.clientWidth, height: plot.height });
      plot.setData([data.charts[index].time, data.charts[index].value]);
    });
  }

  make(index) {
    const last = index === this.data.charts.length - 1;
    this.parent.append(element("h3", "", this.data.charts[index].title));
    const options = {
      width: this.parent.clientWidth,
      height: last ? 104 : 80,
      padding: [6, 22, last ? 0 : 6, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [Math.max(this.data.start, 0), Math.max(this.data.end, 1)] },
        y: { range: (_, low, high) => padded(low ?? 0, high ?? 0, this.data.charts[index].least_span) },
      },
      axes: [
        axis({
          size: last ? 30 : 0,
          space: 70,
          incrs: [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400, 604800],
          values: (_, ticks) => ticks.map((tick) => (last ? clockText(tick) : "")),
        }),
        axis({ size: 56, space: 20 }),
      ],
      series: [{}, { stroke: () => seriesColour(0), width: 1.5, points: { show: false } }],
      hooks: { drawClear: [(plot) => this.shadePoints(plot)] },
    };
    return new uPlot(options, [[], []], this.parent);
  }

  shadePoints(plot) {
    const { left, top, width, height } = plot.bbox;
    plot.ctx.save();
    plot.ctx.fillStyle = look("info");
    for (const times of this.data.points) {
      const [from, to] = times.map((time) => plot.valToPos(time, "x", true));
      const start = Math.max(from, left);
      plot.ctx.fillRect(start, top, Math.max(Math.min(to, left + width) - start, 1), height);
    }
    plot.ctx.restore();
  }
}

// uPlot gives the axes. Each series has x values of its own, so they are drawn here.
class FigurePlot {
  constructor(parent, legend) {
    this.parent = parent;
    this.legend = legend;
  }

  draw(figure) {
    this.plot?.destroy();
    this.plot = null;
    const entries = new Map();
    for (const series of (figure?.series ?? []).filter((each) => each.label)) {
      const sign = element("span", "", glyph(series));
      sign.style.color = seriesColour(series.group);
      entries.set(`${series.style} ${series.group} ${series.label}`, element("span", "", sign, ` ${series.label}`));
    }
    fill(this.legend, [...entries.values()]);
    if (!figure) return;
    const width = this.parent.clientWidth;
    const label = (name) => ({ label: figure[name].title, labelSize: 20, labelFont: "13px system-ui" });
    const options = {
      width,
      height: Math.max(Math.min(0.56 * width, 520), 260),
      legend: { show: false },
      cursor: { show: false },
      scales: { x: this.scale(figure, "x"), y: this.scale(figure, "y") },
      axes: [axis({ ...label("x"), size: 28 }), axis({ ...label("y"), size: 52 })],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(plot) => figure.series.forEach((series) => this.drawSeries(plot, series))] },
    };
    ["x", "y"].forEach((name, index) => figure[name].log && Object.assign(options.axes[index], LOG_TICKS));
    this.plot = new uPlot(options, [options.scales.x.range(), options.scales.y.range()], this.parent);
  }

  // A log axis is a plain one over the logarithms.
  scale(figure, name) {
    const { log, shows } = figure[name];
    const place = (value) => (log ? Math.log10(value) : value);
    const all = [...shows, ...figure.series.flatMap((series) => series[name])];
    const known = all.filter((each) => each !== null).map(place).filter(Number.isFinite);
    const [low, high] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0] ?? 0));
    const range = low === 0 && high === 0 ? [0, 1] : padded(low, high);
    return { time: false, range: () => range, place };
  }

  drawSeries(plot, series) {
    const { ctx, bbox } = plot;
    const at = (x, y) => [x, y].map((each, i) => plot.valToPos(plot.scales["xy"[i]].place(each), "xy"[i], true));
    const trace = (places) => {
      ctx.beginPath();
      let joined = false;
      for (const place of places) {
        const known = place.every(Number.isFinite);
        if (known) ctx[joined ? "lineTo" : "moveTo"](...place);
        joined = known;
      }
    };
    const rows = series.x.map((x, i) => [x ?? NaN, series.y[i] ?? NaN, series.x_error?.[i], series.y_error?.[i]]);
    const ratio = uPlot.pxRatio;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.strokeStyle = ctx.fillStyle = seriesColour(series.group);
    ctx.setLineDash(series.style === "dashed" ? [6 * ratio, 4 * ratio] : []);
    if (series.style === "band") {
      const edge = (sign) => rows.map(([x, y, , error]) => at(x, y + sign * (error ?? NaN)));
      trace([...edge(-1), ...edge(1).reverse()].filter((place) => place.every(Number.isFinite)));
      ctx.globalAlpha = 0.18;
      ctx.fill();
    } else if (series.style === "line" || series.style === "dashed") {
      ctx.lineWidth = 1.6 * ratio;
      trace(rows.map(([x, y]) => at(x, y)));
      ctx.stroke();
    } else {
      ctx.lineWidth = ratio;
      for (const [x, y, dx, dy] of rows) {
        trace([at(x - (dx ?? 0), y), at(x + (dx ?? 0), y), [NaN], at(x, y - (dy ?? 0)), at(x, y + (dy ?? 0))]);
        ctx.stroke();
        trace(marker(series, at(x, y), (series.style === "star" ? 10 : rows.length < 150 ? 5 : 2) * ratio));
        if (series.style === "hollow" || series.style === "crosses") ctx.stroke();
        else ctx.fill();
      }
    }
    ctx.restore();
  }
}

// Corners, and the turn from straight up to the first, in the order of GLYPHS.
const SHAPES = [[16, 0], [4, 1 / 8], [3, 0], [4, 0], [3, 1 / 2]];

function marker(series, [x, y], size) {
  if (series.style === "crosses") {
    return [[x - size, y - size], [x + size, y + size], [NaN], [x - size, y + size], [x + size, y - size]];
  }
  const [corners, turn] = series.style === "star" ? [10, 0] : SHAPES[series.group % SHAPES.length];
  return Array.from({ length: corners + 1 }, (_, corner) => {
    const angle = 2 * Math.PI * (turn + corner / corners);
    const reach = size * (corners === 10 && corner % 2 ? 0.4 : corners < 5 ? 1.2 : 0.9);
    return [x + reach * Math.sin(angle), y - reach * Math.cos(angle)];
  });
}

const LOG_TICKS = {
  splits(_, __, low, high) {
    if (high - low < 0.7) {
      const step = 10 ** Math.floor(Math.log10((10 ** high - 10 ** low) / 2));
      const every = step * ([1, 2, 5].find((each) => (10 ** high - 10 ** low) / (step * each) < 7) ?? 5);
      const first = Math.ceil(10 ** low / every);
      return Array.from({ length: 8 }, (_, i) => Math.log10((first + i) * every)).filter((each) => each <= high);
    }
    const ticks = [];
    for (let decade = Math.floor(low); decade <= high; decade++) {
      ticks.push(...(high - low < 2.5 ? [1, 2, 5] : [1]).map((lead) => decade + Math.log10(lead)));
    }
    return ticks.filter((each) => each >= low && each <= high);
  },
  values: (plot, ticks) => tickTexts(plot, ticks.map((tick) => 10 ** tick)),
};
